#![no_main]

qsi_fuzz::fuzz!(records);
