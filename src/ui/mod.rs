//! The dashboard. [`App`] holds the state and takes keys; views and panels only draw it.

mod app;
mod bindings;
mod cast;
mod frame;
mod input;
mod look;
mod main_loop;
mod metric;
mod panels;
mod picture;
mod prompt;
mod scene;
mod screen;
mod studies;
mod svg;
pub(crate) mod terminal;
#[cfg(test)]
mod tests;
mod views;
mod widgets;

pub(crate) use app::{App, Caption, Show};
pub(crate) use bindings::keys;
pub(crate) use look::{Depth, Look, Theme};
pub(crate) use main_loop::run;
pub(crate) use metric::Metric;
pub(crate) use picture::picture;
