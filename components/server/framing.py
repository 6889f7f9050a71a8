"""Which sites may show the embedded page in a frame. No other page can be framed from outside."""

import re

from isc_core.errors import InputError, quoted

SETTING = "TOLL_TUNER_EMBED_SITES"
EMBEDDED_PATH = "/embed"
_SITE = re.compile(r"https?://(\*\.)?[a-z0-9-]+(\.[a-z0-9-]+)*(:\d{1,5})?", re.ASCII)


def sites_in(text: str) -> tuple[str, ...]:
    """Reads the operator's list, which is separated by spaces or commas."""
    sites = []
    for entry in text.replace(",", " ").split():
        site = entry.lower().removesuffix("/")
        if not _SITE.fullmatch(site):
            raise InputError(
                f"{SETTING} lists {quoted(entry)}, which is not a site. Write each one like "
                "https://courses.example.edu or https://*.example.edu, with no path.",
                code="server.not_a_site",
            )
        sites.append(site)
    return tuple(sites)
