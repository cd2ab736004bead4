/** Stands for a thread of the bridge: it does one job at a time, and a job holds it until the job calls `done`. */
export class Thread {
  readonly jobs: ((done: () => void) => void)[] = [];
  isBlocked = false;
  private isRunning = false;

  add(job: (done: () => void) => void) {
    this.jobs.push(job);
    this.run();
  }

  private run() {
    if (this.isRunning) return;
    this.isRunning = true;
    try {
      while (!this.isBlocked && this.jobs.length > 0) {
        this.isBlocked = true;
        this.jobs.shift()!(() => {
          this.isBlocked = false;
          this.run();
        });
      }
    } finally {
      this.isRunning = false;
    }
  }
}
