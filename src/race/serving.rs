//! The first half of a lane's work: taking its cache along the tape.

use super::RaceContext;
use crate::cache::{Cache, Checked, Fault};
use crate::meter::Series;
use crate::model::{ObjectId, Outcomes};
use crate::policy::Reasons;
use crate::tape::{Cursor, TapeBatch};

/// Told in order what the cache did. It may keep the outcomes, and leave others in their place.
pub(super) trait Report: Send {
    /// Just before request `before`.
    fn deleted(&mut self, object: ObjectId, before: u64, outcomes: &mut Outcomes);
    fn warmed_up(&mut self);
    fn served(
        &mut self,
        read: &TapeBatch,
        reasons: Option<&[String]>,
        outcomes: &mut Outcomes,
    ) -> Checked;
}

#[derive(Clone)]
pub(crate) struct Serving {
    /// How many requests it has served.
    pub position: u64,
    /// How many requests the warm-up took, once it is over.
    pub warmed_at: Option<u64>,
    pub(super) cache: Box<dyn Cache>,
}

impl Serving {
    /// With `explained`, the last request comes alone and with its reasons.
    pub(super) fn serve_until(
        &mut self,
        context: &RaceContext,
        goal: u64,
        explained: bool,
        outcomes: &mut Outcomes,
        report: &mut dyn Report,
    ) -> Checked {
        let mut cursor = Cursor::new(&context.tape);
        while self.position < goal {
            let last = explained && self.position + 1 == goal;
            let end = self.batch_end(context, goal - u64::from(explained && !last));
            let Some(read) = cursor.read(self.position, end) else {
                return Err(Fault::Limit(format!("request {goal} is not on the tape")));
            };
            let TapeBatch { deletes, batch, block } = &read;
            outcomes.clear();
            self.cache.grow(block.objects_known as usize);
            for delete in *deletes {
                self.delete(delete.object, outcomes, report)?;
            }
            let warm = self.position >= context.warm_up.requests
                && batch.times[0] >= context.warm_up.seconds;
            if warm && self.warmed_at.is_none() {
                self.warmed_at = Some(self.position);
                report.warmed_up();
            }
            let mut reasons =
                last.then(|| Reasons { names: &context.names, sentences: Vec::new() });
            self.cache.serve(batch, outcomes, reasons.as_mut())?;
            report.served(
                &read,
                reasons.as_ref().map(|reasons| &reasons.sentences[..]),
                outcomes,
            )?;
            self.position += batch.len() as u64;
        }
        Ok(())
    }

    /// Batches end wherever something must happen between two requests.
    fn batch_end(&self, context: &RaceContext, goal: u64) -> u64 {
        if context.options.check {
            return self.position + 1;
        }
        let end = goal.min(Series::due_after(self.position));
        if self.warmed_at.is_some() {
            return end;
        }
        Some(context.warm_up_requests())
            .filter(|&warm| warm > self.position)
            .map_or(end, |warm| end.min(warm))
    }

    pub(super) fn delete(
        &mut self,
        object: ObjectId,
        outcomes: &mut Outcomes,
        report: &mut dyn Report,
    ) -> Checked {
        self.cache.delete(object, outcomes)?;
        report.deleted(object, self.position + 1, outcomes);
        outcomes.clear();
        Ok(())
    }
}
