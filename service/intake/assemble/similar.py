"""Bills of materials, with the similar product's shipments and returns beside them."""

from schemas.uploads import ReadOptions
from service.base.needs import Needs
from service.intake.assemble.joining import Frames
from service.intake.assemble.requests import Upload
from service.intake.assemble.upload import assemble
from service.intake.wanted import Wanted


def assemble_with_record(upload: Upload, options: ReadOptions, wanted: Wanted) -> Frames:
    """Each kind is put together as if it were uploaded alone. `product` chooses among the shipments."""
    of_parts = [i for i, piece in enumerate(upload.pieces) if piece.table.layout == "parts"]
    of_record = [i for i in range(len(upload.pieces)) if i not in of_parts]
    parts = Upload([upload.pieces[i] for i in of_parts], upload.notices)
    record = Upload([upload.pieces[i] for i in of_record], upload.notices)
    assemble(parts, "parts", options.model_copy(update={"product": []}), wanted.needs, wanted.given)
    frames = assemble(record, "field", options, Needs(usage=False), wanted.similar_field)
    upload.request = parts.request
    upload.request.setdefault("similar", {})["field"] = record.request
    for own, places, prefix in ((parts, of_parts, ""), (record, of_record, "similar.field.")):
        for path, origins in own.origins.items():
            upload.origins[prefix + path] = origins.assign(table=origins["table"].map(dict(enumerate(places))))
    return frames
