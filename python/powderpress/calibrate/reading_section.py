"""The part of a calibration's page that says how its tables were read."""

from collections.abc import Sequence

from powderpress.page import Page, Table
from powderpress.tables.account import Account


def add_reading_section(page: Page, accounts: Sequence[Account]) -> None:
    page.section("What was read")
    for account in accounts:
        rows = [[what.capitalize(), origin] for what, origin in account.entries()]
        caption = f"{account.source.name}, {account.extent}."
        page.listing(Table(["Quantity", "Taken from"], rows), caption)
