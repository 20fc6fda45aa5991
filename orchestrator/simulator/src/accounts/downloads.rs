//! Whole objects, from the rows of their chunks.

use emu_model::workload::Download;

use super::rows::{DownloadRow, Fate, RequestRow};
use super::{Distribution, rounded_ms};

#[derive(Default)]
pub struct Downloads {
    times: Distribution,
    has_cut: bool,
    current: DownloadRow,
}

impl Downloads {
    /// `None` if a download was cut off, since the rest are then the shorter ones.
    pub fn times(&self) -> Option<&Distribution> {
        (!self.has_cut).then_some(&self.times)
    }

    /// Rows must come in order of id. Returns the download that this one ends, if any.
    pub fn add(
        &mut self,
        row: &RequestRow,
        &Download { chunks, is_cut, .. }: &Download,
    ) -> Option<DownloadRow> {
        let current = &mut self.current;
        if row.chunk == 0 {
            (current.start_ms, current.download_ms, current.hits) =
                (row.sent_ms, Some(0.0), Some(0));
        }
        let hits = current.hits.filter(|_| row.outcome != Fate::Answered);
        current.hits = hits.map(|it| it + u64::from(row.outcome == Fate::Cache));
        let until_this =
            row.latency_ms.map(|it| rounded_ms((row.sent_ms - current.start_ms + it) * 1e6));
        current.download_ms =
            current.download_ms.zip(until_this).map(|(a, b)| a.max(b)).filter(|_| !is_cut);
        self.has_cut |= is_cut;
        (row.chunk + 1 == chunks).then(|| {
            self.current.download_ms.into_iter().for_each(|millis| self.times.add_ms(millis));
            let RequestRow { download, object, .. } = *row;
            let (consumer, router) = (row.consumer.clone(), row.router.clone());
            DownloadRow { download, consumer, router, object, chunks, ..self.current }
        })
    }
}
