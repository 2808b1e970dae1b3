"""What every view needs: its user, its form data, paging, and rendering with plots."""

from collections.abc import Iterator
from typing import IO, Any, TypeVar

from django.contrib import messages
from django.contrib.auth.middleware import get_user
from django.core.paginator import Page, Paginator
from django.db.models import Model, QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header

from campaigns.accounts.models import User
from campaigns.presentation.blocks import Section, Table
from campaigns.presentation.plot import Panels, Plot
from campaigns.presentation.render.to_csv import csv_text

M = TypeVar("M", bound=Model)


def user_of(request: HttpRequest) -> User:
    """The signed-in user, not its lazy proxy. The middleware lets nobody else reach a page."""
    user = get_user(request)
    assert isinstance(user, User)
    return user


def posted(request: HttpRequest) -> QueryDict | None:
    """What binds a form: the data of a POST, even an empty one."""
    return request.POST if request.method == "POST" else None


def text_in(query: QueryDict, name: str) -> str:
    """A text that no form field cleans, without the NUL that PostgreSQL would refuse."""
    return query.get(name, "").replace("\0", "")


def row_id(text: str) -> int:
    """The id that a request names. Any other text gives 0, which no row has."""
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 19 else 0


def chosen_row(request: HttpRequest, button: str, rows: QuerySet[M]) -> M | None:
    """The row whose id a pressed button of this name carries. One not among `rows` gives 404."""
    if button not in request.POST:
        return None
    return get_object_or_404(rows, pk=row_id(request.POST[button]))


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page[Any]:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def redirect_saying(request: HttpRequest, success: str, to: str, *arguments: Any) -> HttpResponse:
    """Go to a route or an address, whose page then tells of the success."""
    messages.success(request, success)
    return redirect(to, *arguments)


def render_page(
    request: HttpRequest, template: str, context: dict[str, Any], *, status: int = 200
) -> HttpResponse:
    """Render a template. With `?csv=KEY`, answer with the numbers of that plot or table instead.

    The numbers share the page's address and so its access rules. They are found anywhere in the
    context's dicts, lists, tuples and sections.
    """
    key = request.GET.get("csv")
    if key is None:
        return render(request, template, context, status=status)
    for block in sorted(_numbers_in(context), key=lambda block: isinstance(block, Table)):
        if key == (block.anchor if isinstance(block, Table) else block.key):
            # The byte order mark makes Excel read units such as ° as UTF-8.
            return download(f"{key}.csv", "\ufeff" + csv_text(block), "text/csv; charset=utf-8")
    raise Http404("This page has no such plot or table.")


def download(name: str, content: str | bytes, content_type: str) -> HttpResponse:
    return HttpResponse(content, content_type=content_type, headers=attachment(name))


def file_download(content: IO[bytes], name: str) -> FileResponse:
    """A user's file, which no browser may take for a page."""
    return FileResponse(
        content, as_attachment=True, filename=name, content_type="application/octet-stream"
    )


def attachment(name: str) -> dict[str, str]:
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return {"Content-Disposition": disposition or "attachment"}


def _numbers_in(value: object) -> Iterator[Plot | Table]:
    if isinstance(value, Plot | Table):
        yield value
    elif isinstance(value, Panels):
        yield from value.plots
    elif isinstance(value, Section):
        yield from _numbers_in(value.blocks)
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _numbers_in(item)
