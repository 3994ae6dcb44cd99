//! A metric over cache size, measured and predicted.

use crate::race::study::Curves;
use crate::ui::panels::prelude::*;

type Points = Vec<(f64, f64)>;

pub(super) fn draw(scene: &Scene, buffer: &mut Buffer, area: Rect) {
    let beside = area.width >= 110;
    let [graph, list] = match beside {
        true => Layout::horizontal([Fill(1), Length(38)]).areas(area),
        false => Layout::vertical([
            Fill(1),
            Length((scene.lanes.len().min(100) as u16 + 3).min(area.height / 3)),
        ])
        .areas(area),
    };
    let drawn = scene.app.studies.curves(|curves| {
        plot(scene, buffer, graph, curves);
        let rows = Length((scene.lanes.len().min(100) as u16 + 3).min(area.height / 2));
        let [upper, lower] =
            Layout::vertical([if beside { rows } else { Length(list.height) }, Fill(1)])
                .areas(list);
        table(scene, buffer, upper, curves);
        by_size(scene, buffer, lower, curves);
    });
    super::report_failure(scene, buffer, area, drawn);
}

fn plot(scene: &Scene, buffer: &mut Buffer, area: Rect, curves: &Curves) {
    let metric = scene.app.metric();
    let whole = curves.requests == scene.snapshot.status.totals.requests;
    let mut remark = if whole {
        "whole trace".into()
    } else {
        format!("first {} requests", text::compact(curves.requests as f64))
    };
    if curves.share_done < 1.0 {
        remark = format!("measuring {:.0}%, {remark}", curves.share_done * 100.0);
    }
    let inside = scene.panel(buffer, area, &format!("{} by cache size", metric.title()), &remark);
    let (Some(&least), Some(&most)) = (curves.sizes.first(), curves.sizes.last()) else {
        return message(buffer, inside, "Waiting for the trace to be read…", scene.theme.dim);
    };
    let along = |size: u64| (size as f64).log2();
    let measured = curves
        .lanes
        .iter()
        .map(|curve| curve.iter().map(|p| (along(p.capacity), metric.of(&p.figures))).collect());
    let measured: Vec<Points> = measured.collect();
    let selected = &scene.lanes[scene.selected];
    let predicted = scene.app.studies.predicted_curve(selected.id, metric).into_iter();
    let predicted: Points = predicted.map(|(size, y)| (along(size), y)).collect();
    if !predicted.is_empty() {
        let words = format!(
            "··· {} predicted: cache full, requests independent",
            shorten(&selected.label, 20)
        );
        footnote(buffer, inside, scene.dim(words).into());
    }
    let base: u64 = if scene.sized { 4 } else { 10 };
    let ticks = (0..)
        .map_while(|power| base.checked_pow(power))
        .filter(|size| (least..=most).contains(size));
    let x = Axis {
        bounds: (along(least), along(most)),
        ticks: ticks.map(|size| (along(size), scene.size(size))).collect(),
    };
    let y = Axis::percent(
        measured.iter().chain([&predicted]).flatten().map(|point| point.1).chain([0.0]),
        inside.height,
    );
    let Some(mut plot) = Plot::new(buffer, inside, &scene.app.look, (x, y), 1) else { return };
    plot.rule(along(selected.plan.capacity), "this race");
    let mut order: Vec<usize> = (0..measured.len()).collect();
    order.sort_by_key(|&index| index == scene.selected);
    plot.line(&predicted, selected.colour, Stroke::Dotted);
    for &index in &order {
        plot.line(
            &measured[index],
            scene.lanes[index].colour,
            Stroke::Solid(scene.lanes[index].marker),
        );
    }
    for (index, lane) in order.into_iter().map(|index| (index, &scene.lanes[index])) {
        // Lanes take turns, or their markers would hide each other.
        let marked = measured[index].iter().skip(index % 3).step_by(3);
        marked.for_each(|&point| plot.mark(point, lane.marker, lane.colour));
    }
}

fn table(scene: &Scene, buffer: &mut Buffer, area: Rect, curves: &Curves) {
    let metric = scene.app.metric();
    let inside = scene.panel(buffer, area, "At this race's size", "");
    let shown = scene.visible(usize::from(inside.height).saturating_sub(1));
    footnote(buffer, inside, scene.dim(page_note(&shown, scene.lanes.len())).into());
    let lanes = &scene.lanes[shown.clone()];
    let measured = |row: usize| {
        let point = curves
            .lanes
            .get(shown.start + row)
            .into_iter()
            .flatten()
            .find(|point| point.capacity == lanes[row].plan.capacity);
        point.map_or(scene.dim("…"), |point| text::percent(metric.of(&point.figures)).into())
    };
    let predicted = |row: usize| match scene.app.studies.predicted(lanes[row].id, metric) {
        Some(value) => text::percent(value).into(),
        None => scene.dim(if scene.app.studies.forecast_done() { "no model" } else { "…" }),
    };
    Columns::new(lanes.len())
        .text("", |row| lanes[row].name(scene.name_width(14)))
        .number("measured", 8, measured)
        .number("predicted", 9, predicted)
        .draw(buffer, inside.inner(PADDING), scene.theme.dim);
    scene.lane_rows(buffer, inside, lanes);
}

/// The selected lane's curve, in figures.
fn by_size(scene: &Scene, buffer: &mut Buffer, area: Rect, curves: &Curves) {
    let (metric, lane) = (scene.app.metric(), &scene.lanes[scene.selected]);
    let inside =
        panel(buffer, area, scene.theme, lane.name((lane.label.width() + 2).min(22)), "by size");
    let Some(points) = curves.lanes.get(scene.selected) else { return };
    let predicted = scene.app.studies.predicted_curve(lane.id, metric);
    let predicted_at = |row: usize| {
        let point = predicted.iter().find(|point| point.0 == points[row].capacity);
        point.map(|point| text::percent(point.1)).unwrap_or_default()
    };
    Columns::new(points.len())
        .number("cache", scene.name_width(14), |row| scene.size(points[row].capacity))
        .number("measured", 8, |row| text::percent(metric.of(&points[row].figures)))
        .number("predicted", 9, predicted_at)
        .only_if(!predicted.is_empty())
        .draw(buffer, inside.inner(PADDING), scene.theme.dim);
}
