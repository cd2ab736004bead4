import type { TextPosition } from '../../base/text/LineIndex.js';

/** Why a description was refused. */
export type UrdfErrorCode =
  | 'not-urdf'
  | 'malformed-xml'
  | 'xacro'
  | 'invalid-number'
  | 'invalid-element'
  | 'duplicate-name'
  | 'invalid-tree'
  | 'limit-exceeded';

/** What is doubtful in a description that can still be shown. */
export type UrdfWarningCode =
  | 'guessed-encoding'
  | 'missing-name'
  | 'missing-limit'
  | 'invalid-axis'
  | 'invalid-mimic'
  | 'invalid-color'
  | 'undefined-material'
  | 'conflicting-material'
  | 'needs-version'
  | 'ignored-content';

export interface UrdfWarning {
  readonly code: UrdfWarningCode;
  readonly message: string;
  /** Counts from 1. Absent in a model that did not come from text. */
  readonly line?: number;
  readonly column?: number;
}

/** What `parseUrdf` and `editUrdf` throw for a description that cannot be used. It names the cause and the cure. */
export class UrdfError extends Error {
  override readonly name = 'UrdfError';
  /** Counts from 1. Absent where the fault has no place in a text. */
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(
    readonly code: UrdfErrorCode,
    message: string,
    position?: TextPosition,
  ) {
    super(position ? `${message} (line ${position.line}, column ${position.column})` : message);
    this.line = position?.line;
    this.column = position?.column;
  }
}

export function xacroMessage(evidence: string): string {
  return `This is xacro, not URDF: ${evidence}. It must be expanded first, by expandXacro of "urdf-sync/xacro" or by "urdf-sync xacro FILE".`;
}
