"""The server's settings, all from the environment."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from components.server import framing
from isc_core.errors import InputError, quoted

THREADS = 144  # in each web process; most only wait, for their turn to compute or for a socket


def address(host: str, port: int | str) -> str:
    """An IPv6 host needs brackets to set it apart from the port."""
    return f"[{host.strip('[]')}]:{port}" if ":" in host else f"{host}:{port}"


@dataclass(frozen=True)
class Config:
    cache_dir: Path | None = None  # None picks a private folder
    cache_bytes: int = 256_000_000
    redis_url: str | None = None
    url_prefix: str = "/"
    password: str | None = None
    prepares: bool = False  # runs the presets and the lessons before it serves
    prebuilt_dir: Path | None = None  # what `prebuild.py` wrote
    embed_sites: tuple[str, ...] = ()  # that may show the embedded page in a frame

    @classmethod
    def from_environment(cls) -> "Config":
        get = os.environ.get
        megabytes = get("TOLL_TUNER_CACHE_MB") or str(cls.cache_bytes // 10**6)
        if not megabytes.isdecimal():
            raise InputError(f"TOLL_TUNER_CACHE_MB ({quoted(megabytes)}) must be a whole number.")
        prefix = get("TOLL_TUNER_URL_PREFIX", "").strip("/")
        if not re.fullmatch(r"[\w.~/-]*", prefix, re.ASCII):
            raise InputError(
                f"TOLL_TUNER_URL_PREFIX ({quoted(prefix)}) must be a path like /tolls."
            )
        if not re.match(r"(rediss?://.*)?$", get("REDIS_URL", "")):
            raise InputError("REDIS_URL must begin with redis:// or rediss://.")
        folder = get("TOLL_TUNER_CACHE_DIR")
        prebuilt = get("TOLL_TUNER_PREBUILT")
        return cls(
            cache_dir=Path(folder) if folder else None,
            cache_bytes=int(megabytes) * 10**6,
            redis_url=get("REDIS_URL") or None,
            url_prefix=f"/{prefix}/" if prefix else "/",
            password=get("TOLL_TUNER_PASSWORD") or None,
            prepares=get("TOLL_TUNER_PREPARE") != "0",
            prebuilt_dir=Path(prebuilt) if prebuilt else None,
            embed_sites=framing.sites_in(get(framing.SETTING, "")),
        )
