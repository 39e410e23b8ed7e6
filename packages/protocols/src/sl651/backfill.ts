import { DAY, MINUTE } from '@thalweg/schemas';
import {
  distinct,
  type Gap,
  type HistoryRequest,
  periodArguments,
  periodsOf,
} from '../backfill.ts';
import type { CommandDefinition } from '../protocol.ts';

/** A day of 5-minute values fits one frame. */
const STEPS_AT_ONCE = 288;

/** Function 38 asks for one element at a time. `commands` are those of the station's dialect. */
export function backfill(
  gaps: readonly Gap[],
  commands: Readonly<Record<string, CommandDefinition>>,
): HistoryRequest[] {
  const name = 'query-history';
  const requests = gaps.flatMap((gap) =>
    periodsOf([gap], Math.max(STEPS_AT_ONCE * gap.step, DAY)).map((period) => ({
      name,
      arguments: { element: gap.code, ...periodArguments(period), step_min: gap.step / MINUTE },
    })),
  );

  // A vendor's own element, or a step that table 44 cannot express, cannot be asked for.
  return distinct(requests).filter(
    (request) => commands[name]?.arguments.safeParse(request.arguments).success,
  );
}
