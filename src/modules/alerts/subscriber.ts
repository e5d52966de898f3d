export class AlertSubscriber {
  /** Marks the connection's rows, and is the id of a lock that it holds. It is negative, unlike those of DBMS_LOCK. */
  sid: number | undefined;
  /** The longest pause of a wait, in seconds. */
  sensitivity = 1;
}
