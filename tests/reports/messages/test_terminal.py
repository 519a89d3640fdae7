from rich.console import Console

from reports.messages.terminal import forecast_table
from tests.support.market import utc
from tests.support.reporting import forecast
from warehouse.results.forecasts import LivePrice


def test_the_table_gives_the_latest_price_and_the_step_down_and_leads_with_the_screen_rule(bare):
    spot = LivePrice("spot_gold", utc("2025-06-23 08:29+08:00"), 3365.9)
    headline = forecast(bare, "shfe_gold", kind="update", basis="spot_bars", live_prices=(spot,))
    others = [forecast(bare, "shfe_gold", model=name) for name in ("qrnn", "garch", "screen")]
    screen = Console(width=200)
    with screen.capture() as captured:
        screen.print(
            forecast_table([headline, *others], bare.catalogue["shfe_gold"], bare.timetable)
        )
    text = captured.get()
    assert "Latest price of spot_gold: 3365.90 at 2025-06-23 08:29." in text
    assert "no live price of this market" in text
    assert "an update" in text
    assert text.index("screen") < text.index("garch") < text.index("qrnn")
