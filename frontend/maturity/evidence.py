"""A dossier's documents, declared results, design changes and lidar swaps."""

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from campaigns.accounts.audit import require
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DesignChange
from campaigns.maturity import visibility
from campaigns.maturity.models import DeclaredResult, Document
from campaigns.maturity.services import evidence as services
from campaigns.maturity.services import rulings
from campaigns.maturity.services.common import NOT_KEEPER, NOT_VERIFIER, withdrawable
from campaigns.maturity.services.swaps import swap_lidar
from campaigns.storage import blobs
from frontend.maturity import forms
from frontend.maturity.entries import entries_of
from frontend.maturity.form_page import form_view
from frontend.maturity.frame import TypePage, open_dossier
from frontend.pages import file_download, posted, render_page, user_of
from frontend.prerequisites import missing_choice
from frontend.trials.frame import TrialPage


def evidence(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    assembly, stored, entries = page.status.assembly, page.status.stored, entries_of(page)
    documents = assembly.documents
    given = list(visibility.rulings(page.user).filter(device_type=pk))
    changes = list(page.device_type.design_changes.all())
    context = {
        "page": page,
        "documents": [(d, assembly.covered_by(d), assembly.why_unused(d)) for d in documents],
        "lacks_hse": not any(d.kind == Document.Kind.HSE and not d.withdrawn for d in documents),
        "declared": [(row, entries[row.key]) for row in stored.declared],
        "changes": [(row, assembly.concession(row)) for row in changes],
        "fits": stored.dossier_fits,
        "rulings": given,
        "withdrawable": withdrawable(page.user, [*documents, *stored.declared, *changes, *given]),
        "has_shorter": page.can_review and rulings.shorter_trials(page.device_type),
    }
    return render_page(request, "maturity/evidence.html", context)


def add_document(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    require(page.can_contribute, NOT_KEEPER)
    return document_view(page, Document(device_type=page.device_type))


def document_view(within: TypePage | TrialPage, document: Document) -> HttpResponse:
    request = within.request
    form = forms.DocumentForm(
        posted(request),
        request.FILES or None,
        instance=document,
        initial={"kind": request.GET.get("kind")},
    )

    def add() -> None:
        document.covers, file = form.cleaned_data.get("covers", []), form.cleaned_data["file"]
        services.add_document(document, file.name, file, by=within.user)

    return form_view(
        within,
        form,
        add,
        title="Add a document",
        note="Its kind decides which requirement it answers. Moorline does not read it; "
        "the verifier does. It can be withdrawn later, but never deleted.",
        action="Add the document",
        done="The document was added.",
        tab="trial-review" if document.campaign else "",
    )


def download(request: HttpRequest, pk: int) -> FileResponse:
    document = get_object_or_404(visibility.documents(user_of(request)), pk=pk)
    return file_download(blobs.open_blob(document.sha256, document.file_name), document.file_name)


def declare(request: HttpRequest, pk: int, result_pk: int | None = None) -> HttpResponse:
    page = open_dossier(request, pk)
    require(page.can_keep, NOT_KEEPER)
    result = DeclaredResult(device_type=page.device_type)
    if result_pk is not None:
        result = get_object_or_404(page.device_type.declared_results, pk=result_pk)
    form = forms.DeclaredForm(posted(request), result)
    return form_view(
        page,
        form,
        lambda: services.save_declared(
            result, by=page.user, reason=form.cleaned_data.get("reason", "")
        ),
        title="Correct a declared result" if result_pk else "Declare a result",
        note="For a campaign from before Moorline. Copy each KPI from its report, at the worst "
        "height, month and speed range. A KPI that is left empty is not met.",
        done="The declared result was saved.",
        prerequisites=missing_choice(
            request,
            form.fields["report"],
            "A declared result rests on a report, and this dossier has none yet.",
            "Add the report",
            f"{reverse('type-evidence-document', args=[pk])}?kind={Document.Kind.REPORT}",
        ),
    )


def add_change(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    require(page.can_edit, NOT_KEEPER)
    change = DesignChange(device_type=page.device_type)
    return form_view(
        page,
        forms.DesignChangeForm(posted(request), instance=change),
        lambda: fleet.save(change, by=page.user),
        title="Record a design change",
        note="Campaigns that run past its date stop counting until a verifier concedes it. "
        "Another lidar model always starts a new type.",
        done="The design change was recorded.",
    )


def concede(request: HttpRequest, pk: int, change_pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    change = get_object_or_404(page.device_type.design_changes, pk=change_pk)
    require(page.can_review, NOT_VERIFIER)
    form = forms.ReasonForm(posted(request))
    return form_view(
        page,
        form,
        lambda: rulings.concede(change, by=page.user, **form.cleaned_data),
        title=f"Concede the {str(change).lower()}",
        note=f"“{change.description}” Say why the risk that this invalidates the type’s "
        "verification is negligible. Editing the change afterwards voids the concession.",
        action="Concede it in my name",
        done="The change was conceded in your name.",
    )


def accept_shorter(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    require(page.can_review, NOT_VERIFIER)
    form = forms.ShorterForm(posted(request), page.device_type)
    return form_view(
        page,
        form,
        lambda: rulings.accept_shorter(page.device_type, by=page.user, **form.cleaned_data),
        title="Accept a shorter classification trial",
        note="Three months is typical. Say why this trial met a wide enough range of conditions.",
        action="Accept it in my name",
        done="The trial was accepted in your name.",
    )


def swap(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    require(page.can_swap, "Only an organisation that keeps a buoy of this type may do this.")
    form = forms.SwapForm(posted(request), page.user, page.device_type)
    return form_view(
        page,
        form,
        lambda: swap_lidar(by=page.user, **form.cleaned_data),
        title="Record a lidar swap",
        note="A swap voids the buoy’s verification. During a deployment it calls for another.",
        done="The swap was recorded.",
        prerequisites=missing_choice(
            request,
            form.fields["lidar"],
            "Your fleet has no lidar yet. Add one as a unit of a type whose kind is Lidar.",
            "Add the lidar",
            reverse("fleet-unit-new"),
        ),
    )
