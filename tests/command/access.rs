//! Who may read an output, and directories that allow less than usual.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};

use crate::support::kernel::{self, ACCESS_ACL, DEFAULT_ACL, access_acl, acl, set_acl};
use crate::support::{Expect, Sandbox, outcome, texts, unix};

fn rights(sandbox: &Sandbox, name: &str) -> (u32, Option<Vec<u8>>) {
    (fs::metadata(sandbox.path(name)).unwrap().mode() & 0o7777, access_acl(&sandbox.path(name)))
}

#[test]
fn the_acl_is_copied_both_ways() {
    let (sandbox, one_reader) = (Sandbox::with_sample(), acl([6, 4, 0, 4, 0]));
    set_acl(&sandbox.path("a"), ACCESS_ACL, &one_reader);
    sandbox.run("lzc a && lzc -d a.lzc -o b").silent();
    for name in ["a.lzc", "b"] {
        assert_eq!(rights(&sandbox, name), (0o640, Some(one_reader.clone())));
    }
}

#[test]
fn an_acl_that_cannot_be_copied_leaves_the_output_to_its_owner() {
    let sandbox = Sandbox::with_sample();
    set_acl(&sandbox.path("a"), ACCESS_ACL, &acl([6, 0, 4, 4, 4]));
    outcome(kernel::failing(&mut sandbox.shell("lzc a"), &[libc::SYS_fsetxattr], libc::EOPNOTSUPP)).silent();
    assert_eq!(rights(&sandbox, "a.lzc"), (0o600, None));
    if unix::is_root() {
        chown(sandbox.path("a"), None, Some(5678)).unwrap();
        outcome(kernel::without_privileges(&mut sandbox.shell("lzc a -o other-group"))).silent();
        assert_eq!(rights(&sandbox, "other-group"), (0o600, None));
    }
}

#[test]
fn entries_inherited_from_the_directory_are_cleared() {
    let sandbox = Sandbox::with_sample();
    set_acl(&sandbox.path("."), DEFAULT_ACL, &acl([7, 7, 7, 7, 7]));
    sandbox.run("chmod 640 a && lzc a").silent();
    assert_eq!(rights(&sandbox, "a.lzc"), (0o640, None));
}

#[test]
fn reports_and_archives_of_special_files_are_as_private_as_their_input() {
    let sandbox = Sandbox::with_sample();
    sandbox.run("umask 022; chmod 550 a; lzc parse a -o pairs").silent();
    sandbox.run("umask 022; mkfifo -m 600 fifo; cat a > fifo & lzc fifo && lzc /dev/null -o empty").silent();
    assert_eq!(["pairs", "fifo.lzc", "empty"].map(|name| rights(&sandbox, name).0), [0o640, 0o600, 0o644]);
}

#[test]
fn with_no_input_file_the_output_gets_what_a_redirection_would() {
    for inherited in [None, Some([7, 0, 0, 0, 0]), Some([7, 6, 4, 7, 4])] {
        let sandbox = Sandbox::with_sample();
        if let Some(inherited) = inherited {
            set_acl(&sandbox.path("."), DEFAULT_ACL, &acl(inherited));
        }
        sandbox.run("umask 027; : > shell; lzc -o piped < a; lzc -o by-name /dev/stdin < a").silent();
        outcome(kernel::without_nameless_files(&mut sandbox.shell("umask 027; lzc -o named < a"))).silent();
        for name in ["piped", "by-name", "named"] {
            assert_eq!(rights(&sandbox, name), rights(&sandbox, "shell"), "{name} under {inherited:?}");
        }
    }
}

#[test]
fn rm_works_in_a_directory_that_cannot_be_read_and_still_syncs() {
    let sandbox = Sandbox::with_archive();
    let script =
        "mkdir -p d; cp a d; echo old > d/a.lzc; chmod 300 d; lzc -f --rm d/a; code=$?; chmod 700 d; exit $code";
    let mut unsynced = sandbox.shell(script);
    kernel::failing(&mut unsynced, &[libc::SYS_syncfs], libc::EIO);
    outcome(kernel::without_privileges(&mut unsynced)).fails("not removed: cannot sync d/a.lzc");
    assert_eq!(sandbox.read("d/a"), texts::sample());
    outcome(kernel::without_privileges(&mut sandbox.shell(script))).silent();
    assert_eq!(sandbox.run("cmp d/a.lzc z.lzc && ls -A d").text(), "a.lzc\n");
}

#[test]
fn an_output_that_cannot_be_replaced_stays_and_the_message_offers_c() {
    let sandbox = Sandbox::with_sample();
    let script = "mkdir d; echo old > d/z; chmod 500 d; lzc -f a -o d/z; code=$?; chmod 700 d; exit $code";
    outcome(kernel::without_privileges(&mut sandbox.shell(script))).fails("use -c");
    // A bind mount answers a rename like this.
    let renames = [
        #[cfg(target_arch = "x86_64")]
        libc::SYS_rename,
        libc::SYS_renameat,
        libc::SYS_renameat2,
    ];
    outcome(kernel::failing(&mut sandbox.shell("lzc -f --rm a -o d/z"), &renames, libc::EBUSY)).fails("use -c");
    assert_eq!(sandbox.run("ls -A . d; cat d/z").text(), ".:\na\nd\n\nd:\nz\nold\n");
}

#[test]
fn the_owner_is_changed_last() {
    if !unix::is_root() {
        return;
    }
    let (sandbox, one_reader) = (Sandbox::with_sample(), acl([6, 4, 4, 4, 4]));
    set_acl(&sandbox.path("a"), ACCESS_ACL, &one_reader);
    sandbox.run("chown 1234:5678 a && cp a b && chown 1234:5678 b && chmod 6755 b && lzc b").silent();
    // With no other privilege, root can do nothing more to a file that it has given away.
    sandbox.run("setpriv --bounding-set -all,+chown --inh-caps -all lzc a").silent();
    assert_eq!(rights(&sandbox, "a.lzc"), (0o644, Some(one_reader)));
    assert_eq!(sandbox.run("stat -c '%u %g %a' a.lzc b.lzc").text(), "1234 5678 644\n1234 5678 6755\n");
    outcome(kernel::without_privileges(&mut sandbox.shell("lzc -f b"))).silent();
    assert_eq!(sandbox.run("stat -c '%u %a' b.lzc").text(), "0 755\n");
}

#[test]
fn rm_syncs_the_file_system_where_a_file_cannot_be_synced() {
    let sandbox = Sandbox::with_sample();
    let [mut failing, mut working] = [(); 2].map(|()| sandbox.shell("lzc --rm a"));
    kernel::failing(&mut failing, &[libc::SYS_syncfs], libc::EIO);
    outcome(kernel::failing(&mut failing, &[libc::SYS_fsync], libc::EOPNOTSUPP)).fails("Input/output error");
    assert_eq!(sandbox.names(), ["a"]);
    outcome(kernel::failing(&mut working, &[libc::SYS_fsync], libc::EOPNOTSUPP)).silent();
    assert_eq!(sandbox.names(), ["a.lzc"]);
}
