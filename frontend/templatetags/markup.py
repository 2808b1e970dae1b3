"""Tags for the markup that many pages repeat: tables, forms, links and navigation."""

from typing import Any, NamedTuple

from django import template
from django.forms import BoundField
from django.forms.utils import flatatt
from django.template import RequestContext
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from campaigns.trials.models import Notice
from frontend import navigation

register = template.Library()


def _part(context: RequestContext, name: str, **values: Any) -> str:
    """As `{% include name with ... %}` renders it."""
    assert context.template is not None
    with context.push(values):
        return context.template.engine.get_template(name).render(context)


@register.simple_block_tag(takes_context=True)
def table(context: RequestContext, content: str, look: str = "", page: Any = None) -> str:
    """`{% table "figures" page=page %}`: it scrolls sideways, and has links to its other pages."""
    return _part(context, "parts/table.html", content=content, look=look, page=page)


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


@register.simple_block_tag(takes_context=True)
def listing(
    context: RequestContext,
    content: str,
    *titles: str | _Heading,
    buttons: bool = False,
    empty: str = "",
    **options: Any,
) -> str:
    """A `table` with a `thead`, around its rows. `empty` is said in its place if there are none."""
    if empty and not content.strip():
        return format_html('<p class="muted">{}</p>', empty)
    head = _part(context, "parts/thead.html", **thead(*titles, buttons=buttons))
    return table(context, format_html("{}<tbody>{}</tbody>", head, content), **options)


@register.simple_block_tag(takes_context=True)
def form_card(
    context: RequestContext,
    content: str,
    title: str = "",
    *,
    submit: str = "",
    cancel: str = "",
    look: str = "",
    confirm: str = "",
    action: str = "",
    id: str = "",
) -> str:
    """A card that is posted to `action`, or else to its own page.

    `submit` labels its button, if the content has none. `cancel` is the address to go back to, and
    `confirm` a question to ask before it is sent.
    """
    given = {"class": f"card {look}".strip(), "action": action, "id": id, "data-confirm": confirm}
    if 'type="file"' in content:
        given["enctype"] = "multipart/form-data"
    attributes = flatatt({name: value for name, value in given.items() if value})
    parts = {"title": title, "content": content, "submit": submit, "cancel": cancel}
    return _part(context, "forms/card.html", attributes=attributes, **parts)


@register.simple_tag(takes_context=True)
def cells(context: RequestContext, *fields: BoundField | str) -> str:
    """`{% cells form.start form.end %}`: each field with its label, if the form has that field."""
    own = (field for field in fields if isinstance(field, BoundField))
    return SafeString("".join(_part(context, "forms/cell.html", field=field) for field in own))


@register.simple_block_tag
def empty_state(content: str, title: str) -> str:
    """Stands in for a list or a result that is not there. The content says why."""
    return format_html('<div class="empty"><h2>{}</h2><p>{}</p></div>', title, content)


@register.simple_block_tag
def stat(content: str, label: str) -> str:
    """One key figure of a `<dl class="stats">`."""
    return format_html("<div><dt>{}</dt><dd>{}</dd></div>", label, content)


@register.simple_tag
def script(name: str) -> str:
    return format_html('<script type="module" src="{}"></script>', static(f"moorline/{name}"))


@register.simple_tag
def link(label: str, route: str, *arguments: Any, anchor: str | None = None, **query: Any) -> str:
    """`{% link "See why" "trial-upload" pk state="failed" anchor="files" %}`."""
    address = reverse(route, args=arguments, query=query, fragment=anchor)
    return format_html('<a href="{}">{}</a>', address, label)


@register.simple_tag
def link_button(label: str, route: str, *arguments: Any, look: str = "", **query: Any) -> str:
    """A link that looks like a button: `{% link_button "Edit" "type-edit" pk look="small" %}`."""
    address = reverse(route, args=arguments, query=query)
    return format_html('<a class="{}" href="{}">{}</a>', f"button {look}".strip(), address, label)


@register.filter
def about(label: str, row: object) -> str:
    """A label that many rows repeat. Screen readers also get the row's name."""
    return format_html('{}<span class="hidden-label"> {}</span>', label, row)


@register.simple_tag
def row_button(label: str, row: object, *, name: str, value: object, look: str = "") -> str:
    """The button of one row of a table."""
    button = '<button class="{}" name="{}" value="{}">{}</button>'
    return format_html(button, f"button small {look}".strip(), name, value, about(label, row))


@register.simple_block_tag
def asking_button(content: str, label: str, *, name: str, value: object, look: str = "") -> str:
    """A small button that acts only once the question in its content is answered with yes."""
    button = '<button class="{}" name="{}" value="{}" data-confirm="{}">{}</button>'
    question = SafeString(" ".join(content.split()))
    return format_html(button, f"button small {look}".strip(), name, value, question, label)


@register.filter
def simulated_tag(subject: Any) -> str:
    simulated = subject and subject.simulated
    return SafeString(' <span class="tag">Simulated</span>') if simulated else ""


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
    markup = '<a{} href="{}" aria-current="{}">{}</a>'
    return format_html(markup, css, address, current(context, route), label)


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
