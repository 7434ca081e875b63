"""Settings, from FIELDCAST_* environment variables."""

from functools import cache

from pydantic import PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="FIELDCAST_")

    host: str = "127.0.0.1"
    port: int = 8000
    workers: PositiveInt = 1

    max_body_bytes: PositiveInt = 64 * 2**20
    max_rows: PositiveInt = 2_000_000
    max_count: PositiveInt = 10**12
    max_years: PositiveInt = 100
    max_periods: PositiveInt = 5000
    max_horizon: PositiveInt = 1200
    max_unpacked_bytes: PositiveInt = 400 * 2**20
    max_columns: PositiveInt = 5100
    max_file_cells: PositiveInt = 20_000_000
    max_cells: PositiveInt = 16_000_000


@cache
def settings() -> Settings:
    return Settings()
