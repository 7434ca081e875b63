"""The request that some files amount to."""

from schemas.uploads import ImportResponse
from schemas.views import View
from service.base.notices import plural


def view(response: ImportResponse) -> View:
    return View(title="The files as a request", sentence=_sentence(response))


def _sentence(response: ImportResponse) -> str:
    lists = [f"{name} ({plural(len(rows), 'row')})" for name, rows in response.request.items() if type(rows) is list]
    return f"The files give {', '.join(lists or response.request)}"
