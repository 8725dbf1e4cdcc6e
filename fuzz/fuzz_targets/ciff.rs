#![no_main]

qsi_fuzz::fuzz!(ciff);
