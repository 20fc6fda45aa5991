//! The accounts of a run, and where their rows go: to CSV files, to memory, or nowhere.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use emu_core::LogLine;
use emu_emulator::OwnedFolder;
use emu_model::files::DOWNLOADS;
use emu_model::plan::Plan;
use emu_model::workload::{PhaseReport, Record};
use emu_simulator::{Accounts, DownloadRow, RequestRow, Totals};
use serde::Serialize;

use super::ResultFolder;
use super::logs::read_logs;

pub struct Ledger<'a> {
    pub accounts: Accounts<'a>,
    requests: Option<CsvFile<'a>>,
    downloads: Option<CsvFile<'a>>,
    has_folder: bool,
    /// Those of a run with no folder.
    pub kept_rows: Vec<RequestRow>,
}

impl<'a> Ledger<'a> {
    /// It writes a row to `file` for each record, if the folder keeps those.
    pub fn new(
        folder: Option<&'a ResultFolder>,
        file: &'static str,
        plan: &'a Plan,
    ) -> Result<Self> {
        let root = folder.filter(|it| it.keeps_records).map(|it| &it.root);
        let more_columns = if plan.programs.is_empty() { "" } else { ",name" };
        Ok(Self {
            accounts: Accounts::new(plan),
            requests: root
                .map(|root| CsvFile::create::<RequestRow>(root, file, more_columns))
                .transpose()?,
            downloads: None,
            has_folder: folder.is_some(),
            kept_rows: Vec::new(),
        })
    }

    /// If it writes a row for each request, it then also writes one for each object.
    pub fn list_downloads(&mut self) -> Result<()> {
        let create =
            |beside: &CsvFile<'a>| CsvFile::create::<DownloadRow>(beside.folder, DOWNLOADS, "");
        self.downloads = self.requests.as_ref().map(create).transpose()?;
        Ok(())
    }

    pub fn add_record(&mut self, record: &Record) -> Result<()> {
        let keeps_rows = self.requests.is_some() || !self.has_folder;
        let (row, download) = self.accounts.add_record(record, keeps_rows)?;
        if let Some((file, download)) = self.downloads.as_mut().zip(download) {
            file.write(&download)?;
        }
        self.keep(row)
    }

    /// Of a run on real packets. They hold the requests of the lab's programs too.
    pub fn add_logs(&mut self, logs: &OwnedFolder, plan: &Plan) -> Result<()> {
        if !plan.programs.is_empty() {
            let mut all = Vec::new();
            read_logs(logs, plan, |_, line| {
                if let LogLine::Requests { requests } = line {
                    all.extend(requests);
                }
                Ok(())
            })?;
            all.sort_by_key(|it| it.sent);
            for request in &all {
                let row = self.accounts.add_program_request(request)?;
                self.keep(row)?;
            }
        }
        read_logs(logs, plan, |node, line| self.accounts.add_log(node, line))
    }

    fn keep(&mut self, row: RequestRow) -> Result<()> {
        match &mut self.requests {
            Some(file) => file.write(&row)?,
            None if !self.has_folder => self.kept_rows.push(row),
            None => {}
        }
        Ok(())
    }

    pub fn close(self, measurement: Option<&PhaseReport>) -> Result<Totals> {
        [self.requests, self.downloads].into_iter().flatten().try_for_each(CsvFile::flush)?;
        self.accounts.close(measurement)
    }
}

pub struct CsvFile<'a> {
    folder: &'a OwnedFolder,
    name: &'static Path,
    writer: csv::Writer<File>,
}

impl<'a> CsvFile<'a> {
    pub fn create<Row: Default + Serialize>(
        folder: &'a OwnedFolder,
        name: &'static str,
        more_columns: &str,
    ) -> Result<Self> {
        let (file, name) = (folder.create(name)?, Path::new(name));
        Ok(Self {
            folder,
            name,
            writer: folder.explain(name, writer::<Row, _>(file, more_columns))?,
        })
    }

    pub fn write(&mut self, row: &impl Serialize) -> Result<()> {
        self.folder.explain(self.name, self.writer.serialize(row))
    }

    pub fn flush(mut self) -> Result<()> {
        self.folder.explain(self.name, self.writer.flush())
    }
}

/// A writer of rows, after their header, which ends in `more_columns`. A file has that even when it
/// has no rows.
pub fn writer<Row: Default + Serialize, W: Write>(
    mut out: W,
    more_columns: &str,
) -> csv::Result<csv::Writer<W>> {
    let mut sample = Vec::new();
    csv::Writer::from_writer(&mut sample).serialize(Row::default())?;
    out.write_all(sample.split(|&byte| byte == b'\n').next().unwrap_or_default())?;
    writeln!(out, "{more_columns}")?;
    Ok(csv::WriterBuilder::new().has_headers(false).from_writer(out))
}

pub fn to_csv<Row: Default + Serialize>(rows: &[Row]) -> csv::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = writer::<Row, _>(&mut bytes, "")?;
    rows.iter().try_for_each(|row| writer.serialize(row))?;
    drop(writer);
    Ok(bytes)
}
