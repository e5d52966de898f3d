/** All that is particular to one kind of model. */
export interface ModelKind {
  readonly name: string;
}
