//! The second half of a lane's work: measuring what its cache did, and showing that to a probe.

use super::serving::Report;
use super::{Probe, RaceContext, ServedBatch};
use crate::cache::Checked;
use crate::meter::{Ceiling, Meters, Stall};
use crate::model::{Batch, ObjectId, Outcomes};
use crate::tape::TapeBatch;

pub(super) struct Measuring<'a> {
    pub context: &'a RaceContext,
    pub meters: &'a mut Meters,
    pub ceiling: Option<&'a mut Ceiling>,
    pub probe: &'a mut dyn Probe,
    /// False during warm-up.
    pub counted: bool,
    pub scratch: Scratch,
}

/// Room to work in, which is no part of a lane's state.
#[derive(Default)]
pub(super) struct Scratch {
    stalls: Vec<Stall>,
    on_disk: Vec<bool>,
    wanted: Vec<u64>,
}

impl Report for Measuring<'_> {
    fn deleted(&mut self, object: ObjectId, before: u64, outcomes: &mut Outcomes) {
        self.ceiling.iter_mut().for_each(|ceiling| ceiling.delete(object));
        self.meters.adjust(outcomes);
        self.probe.deleted(object, before, outcomes);
    }

    fn warmed_up(&mut self) {
        self.counted = true;
        self.meters.end_warm_up();
    }

    fn served(
        &mut self,
        read: &TapeBatch,
        reasons: Option<&[String]>,
        outcomes: &mut Outcomes,
    ) -> Checked {
        let batch = &read.batch;
        let (context, Scratch { stalls, on_disk, wanted }) = (self.context, &mut self.scratch);
        context.disk_tier.iter().try_for_each(|disk| disk.held(batch, on_disk))?;
        let on_disk = context.disk_tier.as_ref().map(|_| on_disk.as_slice());
        let wanted = self.meters.count_writes(batch, outcomes, wanted);
        if let Some(ceiling) = &mut self.ceiling {
            self.meters.count_ceiling(ceiling.serve(batch, wanted, self.meters.objects_seen()));
        }
        self.meters.read(
            &Batch { lengths: wanted, ..*batch },
            read.firsts(),
            outcomes,
            on_disk,
            stalls,
        );
        if !outcomes.tiers.is_empty() && self.probe.is_looking() {
            outcomes.sort_changes();
        }
        self.probe.served(&ServedBatch {
            batch,
            wanted,
            outcomes,
            stalls,
            counted: self.counted,
            reasons,
            read,
            disk: &context.meter_config.disk,
            on_disk,
        });
        Ok(())
    }
}
