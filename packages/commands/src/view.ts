import { formatTime } from '@thalweg/schemas';
import type { CommandState, TrackedCommand } from './ledger.ts';

/** A row of the SQL view `commands`. It holds no secret. */
export interface CommandView {
  id: string;
  network: string;
  station: string;
  protocol: string;
  name: string;
  arguments: string;
  hazardous: boolean;
  state: CommandState;
  detail: string;
  requested_at: string;
  requested_by: string;
  expires_at: string;
  sent_at: string | null;
  changed_at: string;
  changed_by: string;
}

export function commandView({ request, ...command }: TrackedCommand): CommandView {
  return {
    id: command.id,
    network: command.network,
    station: command.station,
    protocol: request.protocol,
    name: request.name,
    arguments: request.arguments,
    hazardous: request.hazardous,
    state: command.state,
    detail: command.detail,
    requested_at: formatTime(command.requestedAt),
    requested_by: command.requestedBy,
    expires_at: formatTime(request.expires_at),
    sent_at: command.sentAt === null ? null : formatTime(command.sentAt),
    changed_at: formatTime(command.changedAt),
    changed_by: command.changedBy,
  };
}
