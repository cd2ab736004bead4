/** The ids that one sync touches. A `SceneRobot` makes one for each sync, and sends it out as a `change` event. */
export class ChangeLog {
  readonly created: string[] = [];
  readonly updated: string[] = [];
  readonly moved: string[] = [];
  readonly deleted: string[] = [];

  get isEmpty(): boolean {
    return this.created.length + this.updated.length + this.moved.length + this.deleted.length === 0;
  }
}
