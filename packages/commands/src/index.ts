export { CommandDesk, InvalidCommand, MAX_EXPIRY_S, type Order } from './desk.ts';
export { CommandJournal, entryRecord, LEASE } from './journal.ts';
export { COMMAND_STATES, type CommandState, isOpen, type TrackedCommand } from './ledger.ts';
export { type CommandView, commandView } from './view.ts';
