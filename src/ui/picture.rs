//! `--picture`: one frame, with no terminal.

use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::svg::svg;
use super::{App, Depth, Look, Show};
use crate::model::Result;
use crate::race::debug::Session;

const SCREEN: Rect = Rect::new(0, 0, 120, 36);

/// The Race view once the session has reached its starting point and the predictions are in.
pub(crate) fn picture(show: Show, look: Look, mut session: Session) -> Result<String> {
    let (wake, woken) = crossbeam_channel::bounded(1);
    let mut app = App::new(show, Look { depth: Depth::True, ..look }, wake);
    while !session.settled() {
        std::thread::sleep(session.work(Instant::now())?.unwrap_or_default());
    }
    app.snapshot = Some(session.snapshot()?);
    app.sync();
    while !app.studies.forecast_done() {
        let _ = woken.recv_timeout(Duration::from_millis(100));
    }
    let mut buffer = Buffer::empty(SCREEN);
    app.draw(&mut buffer);
    Ok(svg(&buffer, app.look.theme.background))
}
