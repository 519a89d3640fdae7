"""The base of every settings section."""

from pydantic import BaseModel, ConfigDict


class Options(BaseModel):
    """A section of `goldcast.toml`. Unknown keys are refused, so a misspelling is never silent."""

    model_config = ConfigDict(frozen=True, extra="forbid")
