"""What every view has, whatever its analysis."""

from schemas.common import Response
from schemas.views import Fact, View
from service.base.warnings import in_plain_words, title_of


def completed(view: View, response: Response) -> View:
    asked = response.asked
    facts = (
        []
        if asked is None
        else [
            Fact(label="Product", text=asked.product),
            *view.facts,
            Fact(label="Files", text=", ".join(asked.files)),
            Fact(label="Made by", text=f"fieldcast {asked.version}"),
        ]
    )
    warnings = [Fact(label=title_of(each.code), text=in_plain_words(each.message)) for each in response.warnings]
    return view.model_copy(
        update={
            "sentence": f"{view.sentence}.",
            "facts": [each for each in facts if each.text] or view.facts,
            "warnings": warnings,
            "options": [Fact(label=name, text=text) for name, text in asked.options.items()] if asked else [],
            "confidence": response.confidence,
        }
    )
