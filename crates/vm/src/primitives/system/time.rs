//! Clocks and calendars.

use std::time::SystemTime;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use stratego_term::Term;
use tz::{DateTime, TimeZone};

use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_time", 0, |_, _| {
        Ok(Term::count(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as usize))
    }),
    Primitive::stateful("SSL_cpu_microseconds", 0, processor_times),
    Primitive::stateful("SSL_cputime", 0, |context, _| {
        let usage = context.system.check(getrusage(UsageWho::RUSAGE_SELF))?;
        Term::checked_int((usage.user_time() + usage.system_time()).num_nanoseconds()).or_fail()
    }),
    Primitive::pure("SSL_epoch2UTC", 1, |context, args| components(context, args[0], &TimeZone::utc())),
    Primitive::system("SSL_epoch2localtime", 1, |context, args| {
        let zone = match context.system.variable("TZ") {
            Some(name) => TimeZone::from_posix_tz(&name.to_string_lossy()),
            None => TimeZone::local(),
        };
        components(context, args[0], &zone.unwrap_or_else(|_| TimeZone::utc()))
    }),
];

/// User and system time of this process, then of its finished children.
fn processor_times(context: &mut Context, _: &[Term]) -> Outcome {
    let own = context.system.check(getrusage(UsageWho::RUSAGE_SELF))?;
    let children = context.system.check(getrusage(UsageWho::RUSAGE_CHILDREN))?;
    let times = [own.user_time(), own.system_time(), children.user_time(), children.system_time()];
    Ok(context.heap.tuple(&times.map(|time| Term::count(time.num_microseconds() as usize))))
}

/// The fields of C's `struct tm`, in its order, with the year in full.
fn components(context: &mut Context, seconds: Term, zone: &TimeZone) -> Outcome {
    let time = DateTime::from_timespec(seconds.as_int().or_fail()?, 0, zone.as_ref()).ok().or_fail()?;
    let [second, minute, hour, day, month, weekday] =
        [time.second(), time.minute(), time.hour(), time.month_day(), time.month() - 1, time.week_day()].map(i32::from);
    let fields = [second, minute, hour, day, month, time.year(), weekday, time.year_day().into()];
    Ok(context.heap.tuple(&fields.map(Term::int)))
}
