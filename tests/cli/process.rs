//! The command as a process: exit statuses, pipes, signals, terminals and memory.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::support::{Folder, Outcome, random_lines};

#[test]
fn wrong_usage_has_status_2_and_names_the_argument() {
    let cases = [
        ("", "Usage"),
        ("serach i.qsi a", "search"),
        ("build a.txt", "--output"),
        ("build a.txt -o x --memory 64", "1M"),
        ("build a.txt -o x --memory lots", "64M"),
        ("build a.txt -o x --quantum 100", "power of two"),
        ("search i.qsi", "QUERY"),
        ("search i.qsi a b", "'b'"),
        ("search i.qsi a --cuont", "--count"),
        ("search i.qsi a --b 2", "0 to 1"),
        ("search i.qsi a --k1 NaN", "--k1"),
        ("search i.qsi a --range 5..2", "rising"),
        ("search i.qsi a --timeout 0", "above 0"),
        ("export i.qsi -o i.qsi", "destroy"),
    ];
    let folder = Folder::with_index("a.txt", "a", "");
    cases.iter().for_each(|(arguments, word)| folder.run(arguments).rejects_usage(&[word]));
    folder.run("search missing.qsi a").fails(&["missing.qsi", "No such file"]);
    assert_eq!(folder.run("--version").text(), format!("qsi {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let folder = Folder::with_index("a.txt", random_lines(6, 5000).concat(), "");
    for arguments in ["search i.qsi w0 --all --json", "stats i.qsi", "export i.qsi -o -", "build a.txt -o -"] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let stderr = Outcome::of(folder.command(arguments).stdout(writer)).succeeds().stderr;
        // A child that another test is just starting may hold the reader open, and then the summary is printed.
        assert!(!stderr.contains("pipe"), "{stderr}");
        if let Ok(full) = File::options().write(true).open("/dev/full") {
            Outcome::of(folder.command(arguments).stdout(full)).fails(&["standard output", "No space"]);
        }
    }
}

#[test]
fn an_interrupted_build_leaves_the_old_index_and_nothing_else() {
    let text = random_lines(7, 40_000).concat();
    for (signal, input_ends) in [(Signal::INT, false), (Signal::INT, true), (Signal::TERM, false)] {
        let folder = Folder::with_index("a.txt", "old", "");
        let mut child = folder.command("build - -o i.qsi --memory 1M").stdin(Stdio::piped()).spawn().unwrap();
        // Far more than a pipe holds, so the build is under way once this is written.
        let mut input = child.stdin.take().unwrap();
        input.write_all(text.as_bytes()).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        if input_ends {
            drop(input);
        }
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(folder.names(), ["a.txt", "i.qsi"]);
        assert_eq!(folder.matches("old", ""), "0");
    }
}

#[test]
fn a_search_stops_at_its_timeout() {
    let folder = Folder::with_index("a.txt", "a\n".repeat(200_000), "");
    let mut command = folder.command("search i.qsi a --all --json --timeout 0.001");
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The search cannot end before its output is read.
    std::thread::sleep(std::time::Duration::from_millis(300));
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("--timeout"));
    assert!(output.stdout.is_empty() || output.stdout.ends_with(b"],\"complete\":false}\n"));
}

#[test]
fn an_endless_line_is_refused_under_a_cap_on_memory() {
    let cases = [
        ("yes | tr -d '\\n'", "lines", "line 1: longer than the limit of 64 MiB"),
        ("yes 'some words in a row'", "files", "limit of 64 MiB"),
        ("printf '[{\"text\":['; yes '1,'", "jsonl", "limit of 64 MiB for a record"),
        ("head -c 60000000 /dev/zero | tr '\\0' ,", "csv", "limit of 65536 columns"),
        ("printf 'a1,\"'; yes 'some words in a row'", "csv", "no quote closes it"),
    ];
    for (feed, format, message) in cases {
        let folder = Folder::new();
        let script = format!("({feed}) 2>&- | (ulimit -v 400000; \"$0\" build - -o i.qsi --format {format})");
        let mut shell = Command::new("sh");
        Outcome::of(shell.args(["-c", &script, env!("CARGO_BIN_EXE_qsi")]).current_dir(folder.path("")))
            .fails(&[message]);
        assert!(folder.names().is_empty());
    }
}

/// What a command shows when both its outputs are a terminal.
fn on_terminal(mut command: Command) -> String {
    let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&controller).and_then(|()| pty::unlockpt(&controller)).unwrap();
    let name = pty::ptsname(&controller, Vec::new()).unwrap();
    let terminal = File::options().write(true).open(name.to_str().unwrap()).unwrap();
    let mut child =
        command.env("TERM", "xterm").stdout(terminal.try_clone().unwrap()).stderr(terminal).spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // The end of a terminal's output reads as an error.
    let _ = File::from(controller).read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap()
}

#[test]
fn only_a_terminal_gets_a_progress_bar_and_it_gets_no_binary_data() {
    let folder = Folder::new();
    let stderr = folder.build("a.txt", random_lines(8, 100).concat(), "").succeeds().stderr;
    assert!(stderr.starts_with("qsi: wrote i.qsi: 100 documents") && stderr.lines().count() == 1, "{stderr}");
    let shown = on_terminal(folder.command("build a.txt -o i.qsi"));
    assert!(shown.contains("reading") && shown.contains('%') && shown.contains("100 documents"), "{shown}");
    assert_eq!(on_terminal(folder.command("build a.txt -o i.qsi --quiet")), "");
    assert!(on_terminal(folder.command("export i.qsi -o -")).contains("binary"));
}
