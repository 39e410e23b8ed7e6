import { FormatError } from '@thalweg/formats';
import type { Call, Command } from './command.ts';
import { formula, getDVal, glAmp, image } from './derive.ts';
import { create, inspect, query, remove, setAttr, update } from './manage.ts';
import { get, getCombo, qnum } from './read.ts';
import { deleteQual, put } from './write.ts';

/** Clause 4, in its order. */
export const COMMANDS = new Map<string, Command>([
  ['QUERY', { needs: 'read', run: query, errorRoot: 'TSQ' }],
  ['GET', { needs: 'read', run: get }],
  ['PUT', { needs: 'write', run: put }],
  ['SETATTR', { needs: 'write', run: setAttr }],
  ['CREATE', { needs: 'create', run: create, errorPrefix: '<TSATTR>ZRID=0</TSATTR>' }],
  ['DELETE', { needs: 'create', run: remove }],
  ['DELETEQUAL', { needs: 'write', run: deleteQual, errorRoot: 'TSQ' }],
  ['INSPECT', { needs: 'read', run: inspect }],
  ['QNUM', { needs: 'read', run: qnum }],
  ['GETDVAL', { needs: 'read', run: getDVal }],
  ['GETCOMBO', { needs: 'read', run: getCombo }],
  ['UPDATE', { needs: 'read', run: update }],
  ['GLAMP', { needs: 'read', run: glAmp }],
  ['FORMEL', { needs: 'read', run: formula }],
  ['LAYERGET', { needs: 'read', run: layerGet }],
  ['IMAGE', { needs: 'read', run: image }],
  // No command of the specification, but the R client tstpr connects with it.
  ['PING', { needs: 'read', run: async ({ reply }: Call) => reply.confirm() }],
]);

async function layerGet(): Promise<void> {
  throw new FormatError('tstp.unsupported', 'LAYERGET is not supported: Thalweg holds no rasters');
}
