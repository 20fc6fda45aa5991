//! A figure's numbers as a table for print.

use std::collections::HashMap;

use super::cdf;
use super::chart::{Chart, Mark, Panel};
use crate::report::paper::Table;
use crate::results::{decimals_for, shown_with_margin};
use crate::sweep::{Kind, MODE};

const TABULATED_PERCENTS: [usize; 3] = [50, 95, 99];
const LONGEST_LABEL: usize = 60;

impl Chart<'_> {
    /// A row for each panel and label of x. The columns are the series, or else the metrics.
    pub fn printed_table(&self) -> Table {
        let is_cdf = self.figure.kind == Kind::Cdf;
        let x_of = |mark: &Mark| if is_cdf { mark.series } else { mark.x };
        let x_labels = self.shown(&self.x.labels, LONGEST_LABEL, |x, it| x == x_of(it));
        let mut metrics: Vec<String> = self.panels.iter().map(|it| it.y_title.clone()).collect();
        metrics.dedup();
        let has_series = !is_cdf && !self.series.is_empty();
        let columns = match self.figure.kind {
            Kind::Cdf => TABULATED_PERCENTS.map(|it| format!("{it}th percentile (ms)")).into(),
            _ if has_series => {
                self.shown(&self.series, LONGEST_LABEL, |series, it| it.series == series)
            }
            _ => metrics.clone(),
        };
        let column_of = |panel: &Panel, mark: &Mark| match self.figure.kind {
            Kind::Cdf => TABULATED_PERCENTS.iter().position(|&it| it == cdf::percent(mark)),
            _ if has_series => Some(mark.series),
            _ => metrics.iter().position(|it| *it == panel.y_title),
        };
        let facets: Vec<String> = self.figure.panels.iter().map(|it| self.title_of(it)).collect();
        let keys_of = |panel: &Panel, mark: &Mark| -> (Vec<String>, Vec<String>) {
            let keys = [
                (has_series && metrics.len() > 1).then(|| ("metric".into(), panel.y_title.clone())),
                (!facets.is_empty()).then(|| (facets.join(", "), panel.title.clone())),
                Some((self.title_of(&self.x.name), x_labels[x_of(mark)].clone())),
                self.has_overlay.then(|| (MODE.into(), mark.mean.labels[MODE].clone())),
            ];
            keys.into_iter().flatten().unzip()
        };

        let decimals: HashMap<_, _> = metrics.iter().map(|it| (it, self.decimals_of(it))).collect();
        let (mut rows, mut positions) = (vec![Vec::new()], HashMap::new());
        for (panel, mark) in
            self.panels.iter().flat_map(|panel| panel.marks.iter().map(move |it| (panel, it)))
        {
            let Some(column) = column_of(panel, mark) else { continue };
            let ((names, labels), sample) = (keys_of(panel, mark), &mark.mean.sample);
            let row = *positions.entry(labels.clone()).or_insert_with(|| {
                rows[0] = [&names[..], &columns].concat();
                rows.push([labels, vec![String::new(); columns.len()]].concat());
                rows.len() - 1
            });
            let usual = decimals[&panel.y_title];
            let cell = sample.interval().map(|it| shown_with_margin(it.mean, it.margin, usual));
            rows[row][names.len() + column] = cell.unwrap_or("n/a".into()) + &sample.signs();
        }
        let metric = (has_series && metrics.len() == 1)
            .then(|| format!(" Each cell gives the {}.", metrics[0]));
        Table {
            name: self.figure.stem(),
            caption: self.printed_caption() + &metric.unwrap_or_default(),
            key_columns: rows[0].len() - columns.len(),
            rows,
            notes: [self.alerts(), self.notes()].concat(),
        }
    }

    /// Those that give the largest value of this metric three significant digits.
    fn decimals_of(&self, metric: &str) -> usize {
        let marks = self.panels.iter().filter(|it| it.y_title == metric).flat_map(|it| &it.marks);
        let largest = marks.filter_map(|it| Some(it.interval?.mean.abs())).fold(0.0, f64::max);
        decimals_for(largest, 3)
    }
}
