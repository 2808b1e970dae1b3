"""Tags for the markup that many pages repeat: tables, key figures and navigation."""

from typing import Any, NamedTuple

from django import template
from django.template import RequestContext
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from campaigns.trials.models import Notice
from frontend import navigation

register = template.Library()


@register.simple_block_tag(takes_context=True)
def table(context: RequestContext, content: str, look: str = "", page: Any = None) -> str:
    """`{% table "figures" page=page %}`: it scrolls sideways, and has links to its other pages."""
    assert context.template is not None
    values = {"content": content, "look": look, "page": page}
    return context.template.engine.get_template("parts/table.html").render(context.new(values))


class _Heading(NamedTuple):
    title: str
    look: str = ""


@register.filter
def aligned(title: str, look: str) -> _Heading:
    """A heading for `thead` with the class `num`, `text` or `prose`."""
    return _Heading(title, look)


@register.inclusion_tag("parts/thead.html")
def thead(*titles: str | _Heading, buttons: bool = False) -> dict[str, Any]:
    """`{% thead "File" "Records"|aligned:"num" %}`. `buttons` adds a last column with no title."""
    headings = [each if isinstance(each, _Heading) else _Heading(each) for each in titles]
    return {"headings": headings, "buttons": buttons}


@register.simple_block_tag
def stat(content: str, label: str) -> str:
    """One key figure of a `<dl class="stats">`."""
    return format_html("<div><dt>{}</dt><dd>{}</dd></div>", label, content)


@register.simple_tag
def link_button(label: str, route: str, *arguments: Any, look: str = "") -> str:
    """A link that looks like a button: `{% link_button "Edit" "type-edit" pk look="small" %}`."""
    address = reverse(route, args=arguments)
    return format_html('<a class="{}" href="{}">{}</a>', f"button {look}".strip(), address, label)


@register.simple_tag
def row_button(label: str, row: object, *, name: str, value: object, look: str = "") -> str:
    """The button of one row of a table. Screen readers also get the row's name."""
    text = format_html('{}<span class="hidden-label"> {}</span>', label, row)
    css = f"button small {look}".strip()
    return format_html(
        '<button class="{}" name="{}" value="{}">{}</button>', css, name, value, text
    )


@register.filter
def simulated_tag(subject: Any) -> str:
    return (
        SafeString(' <span class="tag">Simulated</span>') if subject and subject.simulated else ""
    )


@register.simple_tag(takes_context=True)
def nav_link(
    context: RequestContext,
    label: str,
    route: str,
    *arguments: Any,
    query: str = "",
    look: str = "",
) -> str:
    """A link that is marked as current on its own page, and on those whose route begins with it."""
    css = format_html(' class="{}"', look) if look else ""
    address = reverse(route, args=arguments) + query
    link = '<a{} href="{}" aria-current="{}">{}</a>'
    return format_html(link, css, address, current(context, route), label)


@register.simple_tag(takes_context=True)
def current(context: RequestContext, route: str) -> str:
    """The value of `aria-current` for a link to this route."""
    match = context.request.resolver_match
    return "page" if match and navigation.is_current(route, match.view_name) else "false"


@register.simple_tag(takes_context=True)
def within(context: RequestContext, route: str) -> str:
    """The same for the main navigation, whose entries also hold the pages below their address."""
    below = route != "home" and context.request.path.startswith(reverse(route))
    own = current(context, route)
    return "true" if below and own == "false" else own


@register.simple_tag
def navigation_links() -> tuple[navigation.Link, ...]:
    return navigation.links()


@register.simple_tag(takes_context=True)
def unread_notices(context: RequestContext) -> int:
    user = context.request.user
    # Every page asks, and the first query is much the cheaper.
    if not Notice.objects.filter(user__pk=user.pk or 0).unread().exists():
        return 0
    return Notice.objects.visible_to(user).unread().count()
