//! Each lane's viewers, and its queue to the origin.

use super::prelude::*;

/// A `!` marks a lane that asks more of the origin than it can give.
pub(super) fn count(scene: &Scene, lane: &Lane) -> Span<'static> {
    let stalls = text::count(lane.whole.totals.stalls);
    if lane.whole.overloaded() { format!("!{stalls}").fg(scene.theme.bad) } else { stalls.into() }
}

pub(super) fn overload_note(scene: &Scene) -> Line<'static> {
    let overloaded = scene.lanes.iter().any(|lane| lane.whole.overloaded());
    if overloaded { "! origin overloaded".fg(scene.theme.bad).into() } else { Line::default() }
}

pub(in crate::ui) fn draw(scene: &Scene, buffer: &mut Buffer, area: Rect) {
    let playback = scene.snapshot.course.rig.playback;
    let [origin, bitrate] =
        [playback.origin_rate, playback.bitrate].map(|rate| text::flow(rate, scene.sized));
    let assumed = if scene.snapshot.course.origin_is_assumed() { " (assumed)" } else { "" };
    let settings = format!(
        "origin {origin}{assumed}, bitrate {bitrate}, startup {}",
        text::seconds(playback.startup)
    );
    let inside = scene.panel(buffer, area, "Stalls", &settings);
    footnote(buffer, inside, overload_note(scene));
    let lanes = &scene.lanes[scene.visible(usize::from(inside.height).saturating_sub(1))];
    let most = scene.lanes.iter().map(|lane| lane.whole.stall_ratio()).fold(0.01, f64::max);
    Columns::new(lanes.len())
        .text("", |row| lanes[row].name(scene.name_width(usize::from(area.width) / 5 + 1)))
        .number("count", 7, |row| count(scene, &lanes[row]))
        .number("share", 6, |row| text::percent(lanes[row].whole.stall_ratio()))
        .stretchy("", 6, |row, width| {
            let share = lanes[row].whole.stall_ratio() / most;
            Line::from_iter(gauge(share, width, lanes[row].colour, scene.theme.border))
        })
        .expendable(2)
        .number("mean stall", 8, |row| text::seconds(lanes[row].whole.mean_stall_seconds()))
        .number("download", 8, |row| text::seconds(lanes[row].whole.mean_download_seconds()))
        .expendable(1)
        .number("backlog", 8, |row| text::seconds(lanes[row].meters.sample().backlog))
        .draw(buffer, inside.inner(PADDING), scene.theme.dim);
    scene.lane_rows(buffer, inside, lanes);
}
