"""Who may read, and who may change."""

import hashlib
import hmac
import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Self

from connectors.errors import InputError

MIN_TOKEN_LENGTH = 16


class Right(IntEnum):
    NONE = 0
    READ = 1
    CHANGE = 2


@dataclass(frozen=True)
class Access:
    """With no tokens at all, whoever can reach the socket may do anything."""

    read_tokens: tuple[str, ...] = field(default=(), repr=False)
    change_tokens: tuple[str, ...] = field(default=(), repr=False)
    requests_per_second: float = 500

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> Self:
        read = _tokens(environment, "ROADSTEAD_READ_TOKEN")
        change = _tokens(environment, "ROADSTEAD_CHANGE_TOKEN")
        if set(read) & set(change):
            raise InputError("ROADSTEAD_READ_TOKEN and ROADSTEAD_CHANGE_TOKEN hold the same token. Give each its own")
        rate = environment.get("ROADSTEAD_HTTP_RATE", "").strip() or str(int(cls.requests_per_second))
        if not rate.isdecimal() or len(rate) > 9 or int(rate) == 0:
            raise InputError(f'ROADSTEAD_HTTP_RATE "{rate}" is not a rate. Give the requests a second, such as 500')
        return cls(read, change, int(rate))

    @property
    def is_open(self) -> bool:
        return not (self.read_tokens or self.change_tokens)

    def right_of(self, authorization: str) -> Right:
        if self.is_open:
            return Right.CHANGE
        scheme, _, token = authorization.strip().partition(" ")
        if scheme.lower() == "bearer":
            for right, tokens in (Right.CHANGE, self.change_tokens), (Right.READ, self.read_tokens):
                if any(hmac.compare_digest(_digest(token.strip()), _digest(known)) for known in tokens):
                    return right
        return Right.NONE


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower().rstrip(".") == "localhost"


def _digest(token: str) -> bytes:
    """Comparing digests hides a token's length too."""
    return hashlib.sha256(token.encode()).digest()


def _tokens(environment: Mapping[str, str], name: str) -> tuple[str, ...]:
    text = environment.get(name, "")
    if file := environment.get(f"{name}_FILE"):
        try:
            stored = Path(file).read_text(encoding="utf-8-sig", errors="replace")
        except OSError as error:
            # The value is left out: it may be a token put in the wrong variable.
            raise InputError(f"{name}_FILE names a file that cannot be read: {error.strerror}. Check it") from None
        if not stored.strip():
            raise InputError(f"{name}_FILE names an empty file. Put a token in it, or unset the variable")
        text += f",{stored}"
    tokens = tuple(text.replace(",", " ").split())
    if any(len(token) < MIN_TOKEN_LENGTH or not (token.isascii() and token.isprintable()) for token in tokens):
        raise InputError(
            f"{name} holds a token that is not {MIN_TOKEN_LENGTH} or more ASCII characters. "
            "Make one with: openssl rand -hex 24"
        )
    return tokens
