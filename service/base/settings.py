"""Settings, from FIELDCAST_* environment variables. docs/operations.md describes each."""

from functools import cache

from pydantic import NonNegativeInt, PositiveFloat, PositiveInt, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="FIELDCAST_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: int = 8000
    workers: PositiveInt = 1
    jobs: PositiveInt | None = None  # every usable core
    cluster: str | None = None  # the address of a Dask scheduler
    api_keys: SecretStr = SecretStr("")
    max_queue: NonNegativeInt = 32

    max_body_bytes: PositiveInt = 64 * 2**20
    max_header_bytes: PositiveInt = 64 * 2**10
    max_unpacked_bytes: PositiveInt = 400 * 2**20
    max_values: PositiveInt = 10_000_000
    max_rows: PositiveInt = 2_000_000
    max_columns: PositiveInt = 5100
    max_file_cells: PositiveInt = 20_000_000
    max_count: PositiveInt = 10**12
    max_years: PositiveInt = 100
    max_periods: PositiveInt = 5000
    max_horizon: PositiveInt = 1200
    max_cells: PositiveInt = 8_000_000
    max_products: PositiveInt = 10_000
    max_notes: PositiveInt = 200_000
    max_fit_work: PositiveInt = 600_000
    max_seconds: PositiveFloat = 60
    max_memory_bytes: PositiveInt = 2 * 10**9
    max_silent_seconds: PositiveFloat = 30

    @field_validator("port", mode="before")
    @classmethod
    def _ignore_a_link(cls, port: object) -> object:
        """Kubernetes sets FIELDCAST_PORT=tcp://… for a service of that name. It is the service's port, not ours."""
        return cls.model_fields["port"].default if str(port).startswith("tcp://") else port

    @property
    def longest_request_seconds(self) -> float:
        """A wait in the queue and a run, and both again where its worker dies."""
        wait = max(self.max_seconds, 30)
        return 2 * (wait + self.max_seconds)

    @property
    def keys(self) -> list[bytes]:
        return [key.strip().encode() for key in self.api_keys.get_secret_value().split(",") if key.strip()]


@cache
def settings() -> Settings:
    return Settings()
