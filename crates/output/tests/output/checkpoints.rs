use std::fs;
use std::path::Path;

use output::{Checkpoint, CheckpointWriter, Error};

use crate::{claim, grid, wave};

const PROGRESS: [f64; 2] = [0.1 + 0.2, 2.225_073_858_507_201e-308];

fn save(path: &Path, frames: &[f64], time: f64) {
    let mut writer = CheckpointWriter::new(claim(path), &grid(&[6, 5]), "case").unwrap();
    for &frame in frames {
        writer.add_frame(frame, &wave(frame)).unwrap();
        writer.save(frame, &wave(frame), &PROGRESS).unwrap();
    }
    writer.save(time, &wave(time), &PROGRESS).unwrap();
}

fn open(path: &Path) -> Result<Checkpoint, Error> {
    Checkpoint::open(path, &grid(&[6, 5]), "case")
}

#[test]
fn the_state_and_the_frames_come_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    for (frames, time) in [(&[][..], 0.3), (&[0.0, 0.1, 0.2], 0.3), (&[0.0, 0.3], 0.3)] {
        save(&path, frames, time);
        let checkpoint = open(&path).unwrap();
        assert_eq!(checkpoint.time(), time);
        assert_eq!(checkpoint.progress::<[f64; 2]>().unwrap(), PROGRESS);
        assert_eq!(checkpoint.field().unwrap(), wave(time));
        let read: Vec<_> = checkpoint.frames().map(Result::unwrap).collect();
        assert_eq!(read, frames.iter().map(|&frame| (frame, wave(frame))).collect::<Vec<_>>());
    }
}

#[test]
fn every_changed_byte_and_every_cut_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    save(&path, &[0.0], 0.3);
    let good = fs::read(&path).unwrap();
    for place in 0..good.len() {
        let mut changed = good.clone();
        changed[place] ^= 1 << (place % 8);
        for bytes in [&changed, &good[..place]] {
            fs::write(&path, bytes).unwrap();
            let message = open(&path).unwrap_err().to_string();
            assert!(message.contains("damaged") && message.contains("state"), "{message}");
        }
    }
}

#[test]
fn another_case_or_version_is_told_from_damage() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    save(&path, &[], 0.3);
    for (cells, fingerprint) in [([6, 5], "other"), ([5, 6], "case")] {
        let opened = Checkpoint::open(&path, &grid(&cells), fingerprint);
        assert!(matches!(opened, Err(Error::ForeignCheckpoint { .. })));
    }

    let mut bytes = fs::read(&path).unwrap();
    bytes.truncate(bytes.len() - 4);
    bytes[8] = 3;
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    fs::write(&path, bytes).unwrap();
    assert!(matches!(open(&path), Err(Error::CheckpointVersion { version: 3, .. })));
}
