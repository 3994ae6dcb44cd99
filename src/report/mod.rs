//! Results as tables, JSON and CSV.

mod csv;
mod fields;
mod file;
mod forecast;
mod format;
mod moments;
mod plot;
mod profile;
mod series;
mod standings;
mod svg;
mod sweep;
mod table;

pub(crate) use csv::{csv_cells, csv_line, csv_table};
pub use fields::{ConfigReport, LaneReport, Ratios, Report, TraceReport};
pub(crate) use file::OutputFile;
pub(crate) use forecast::{Forecast, LaneForecast};
pub(crate) use format::{Format, json};
pub(crate) use moments::{moment_json, moment_text};
pub(crate) use plot::{Measure, Plot};
pub(crate) use profile::{Section, profile_sections};
pub(crate) use series::series_csv;
pub(crate) use standings::{disk_setting, settings, standing_labels};
pub(crate) use svg::svg;
pub(crate) use sweep::Study;
pub(crate) use table::Table;
