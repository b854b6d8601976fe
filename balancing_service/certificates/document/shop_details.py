"""How a rotor was mounted for balancing, and what was subtracted for that."""

from ...jobs.shop_details import KEY_CONVENTIONS, index_in_words
from .source import Source


def mounting(source: Source) -> list[tuple[str, str]]:
    session, say = source.session, source.say
    key = session.key_convention or ""
    return [
        (say("Key convention"), say(KEY_CONVENTIONS[key]) if key in KEY_CONVENTIONS else key),
        (say("Fitted parts"), session.fitted_parts),
        (say("Tooling"), session.tooling),
        (say("Tooling index"), index_in_words(source.job.session, source.reader)),
    ]
