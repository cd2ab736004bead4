import type { Note } from '../files/RobotFiles.js';

/** A note, and how many robots have its very words. */
export type MergedNote = Note & { readonly robots?: number };

export interface NoteGroup {
  /** The same for as long as the cause is. */
  readonly key: string;
  readonly heading: string;
  readonly notes: readonly MergedNote[];
}

const FAILED_LOAD = /^The (mesh|texture|material file) .*? did not load\. (.*)/s;

/** Gathers the notes of one cause, such as all meshes of a missing package, in the order of their first. */
export function groupNotes(notes: readonly Note[]): NoteGroup[] {
  const groups = new Map<string, MergedNote[]>();
  for (const note of mergeRobots(notes)) {
    const key = `${note.severity} ${note.code} ${causeOf(note)}`;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(note);
  }
  return [...groups].map(([key, members]) => ({ key, heading: headingOf(members), notes: members }));
}

export function withoutPosition({ message, line, column }: Note): string {
  return message.replace(` (line ${line}, column ${column})`, '');
}

/** A lost connection or a dead topic gives many robots the same words, which are listed once. */
function mergeRobots(notes: readonly Note[]): MergedNote[] {
  const merged = new Map<string | Note, MergedNote>();
  for (const note of notes) {
    const key = note.line === undefined && note.instanceId !== undefined ? note.message : note;
    const first = merged.get(key);
    merged.set(key, first ? { ...first, robots: (first.robots ?? 1) + 1 } : note);
  }
  return [...merged.values()];
}

/** The message less what differs from one case to the next. A missing package's name is part of the cause. */
function causeOf(note: Note): string {
  if (note.code === undefined) return note.message;
  const reason = FAILED_LOAD.exec(note.message)?.[2];
  return reason?.replace(/ (at|for|to) .*?\. /, ' ') ?? withoutPosition(note).replace(/"[^"]*"|\d+/g, '');
}

function headingOf(notes: readonly Note[]): string {
  const [, kind, reason] = FAILED_LOAD.exec(notes[0].message) ?? [];
  if (!kind) return `${notes.length} like this: ${withoutPosition(notes[0])}`;
  const isShared = notes.every(({ message }) => message.endsWith(reason));
  return `${notes.length} ${kind === 'mesh' ? 'meshes' : `${kind}s`} did not load. ${isShared ? '' : 'The first: '}${reason}`;
}
