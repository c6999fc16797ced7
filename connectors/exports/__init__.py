"""The plan to take away: spreadsheets, a calendar and a standalone chart."""

from connectors.exports.chart import check_chart_path, write_chart

__all__ = ["check_chart_path", "write_chart"]
