// SYSDATE and what is computed from it have no zone, but a job is due at an instant.
import type { Engine } from '../../engines/engine.js';
import { TIMESTAMP, TIMESTAMPTZ } from '../../engines/types.js';

/** The present time, perhaps with durations added. */
const FROM_NOW = /^[\s(]*(sysdate|systimestamp|current\s+timestamp)[\s)]*($|[+-])/i;
const HAS_OFFSET = /:\d\d(\.\d+)?[+-]/;
/** A longer step from now is taken for a number of days, which keeps the time of day when the clocks change. */
const LONGEST_ELAPSED_SECONDS = 23 * 3600;

/**
 * The SQL for the instant of a time in whole seconds, or for NULL. `expression` is the SQL that gave the time.
 * A time that occurs twice is read with today's offset from UTC, if that is one of the two. So is a short step from
 * now, which makes `SYSDATE + 5 MINUTES` five minutes away even if the clocks change in between.
 */
export function instant(engine: Engine, time: string | null, expression = ''): string {
  const { dialect } = engine;
  const literal = time === null ? 'NULL' : dialect.text(time.replace(/\.\d+/, ''));
  const asWritten = `CAST(${literal} AS ${dialect.typeName(TIMESTAMPTZ)})`;
  if (time === null || HAS_OFFSET.test(time)) return asWritten;

  const { now } = engine.jobs();
  const local = (sql: string): string => `CAST(${sql} AS ${dialect.typeName(TIMESTAMP)})`;
  const ahead = `(${secondsOf(local(literal))} - ${secondsOf(local(now))})`;
  const atPresentOffset = `to_timestamp(round(${secondsOf(now)} + ${ahead}))`;
  const isShortStep = FROM_NOW.test(expression) ? `abs(${ahead}) <= ${LONGEST_ELAPSED_SECONDS}` : 'false';
  return `CASE WHEN ${isShortStep} OR ${local(atPresentOffset)} = ${local(literal)} THEN ${atPresentOffset} ELSE ${asWritten} END`;
}

/** Since 1970. */
export const secondsOf = (sql: string): string => `CAST(EXTRACT(epoch FROM ${sql}) AS FLOAT8)`;
