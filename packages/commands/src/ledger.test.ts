import { expect, test } from 'vitest';
import { Ledger } from './ledger.ts';

const request = {
  protocol: 'p',
  name: 'open',
  arguments: '{}',
  sealed_arguments: null,
  hazardous: true,
  expires_at: 100,
};

/** Each entry is "command step actor time". Gives the state of each command at the end. */
function statesAfter(...entries: string[]) {
  const ledger = new Ledger();
  ['a request', 'b request', ...entries].forEach((line, offset) => {
    const [command_id, step, actor = 'admin', at = '1'] = line.split(' ');
    const entry = {
      command_id,
      step,
      actor,
      at: Number(at),
      network: 'n',
      station: '1',
      detail: '',
    };
    ledger.apply({ ...entry, request: step === 'request' ? request : null }, offset);
  });
  return ['a', 'b'].map((id) => `${ledger.get(id).state} ${ledger.get(id).claimant}`.trim());
}

test.each([
  ['the first claim wins', ['a claim x', 'a claim y', 'a answer y'], ['sent x', 'queued']],
  ['a station has one open command', ['a claim x', 'b claim y'], ['sent x', 'queued']],
  [
    'the next follows an answer',
    ['a claim x', 'a answer x', 'b claim y'],
    ['answered x', 'sent y'],
  ],
  ['a claim after the expiry loses', ['a claim x 100'], ['queued', 'queued']],
  ['a cancel beats a later claim', ['a cancel', 'a claim x'], ['cancelled', 'queued']],
  [
    'what was sent is not cancelled, nor expires',
    ['a claim x', 'a cancel', 'a expire'],
    ['sent x', 'queued'],
  ],
  [
    'what was abandoned is never claimed again',
    ['a claim x', 'a abandon', 'a release x', 'a claim y'],
    ['unknown x', 'queued'],
  ],
  [
    'a late answer replaces unknown',
    ['a claim x', 'a abandon', 'a answer x'],
    ['answered x', 'queued'],
  ],
  [
    'a release that is written twice frees no later claim',
    ['a claim x', 'a release x', 'a claim y', 'a release x'],
    ['sent y', 'queued'],
  ],
  [
    'a request that is written twice is one command',
    ['a claim x', 'a answer x', 'a request'],
    ['answered x', 'queued'],
  ],
])('%s', (_, entries, states) => {
  expect(statesAfter(...entries)).toEqual(states);
});

test('a hazardous request that is repeated after a flood of queries is still one command', () => {
  const ledger = new Ledger();
  const enter = (command_id, step, hazardous = false) => {
    const entry = { command_id, step, actor: 'x', at: 1, network: 'n', station: '1', detail: '' };
    const asked = { ...request, hazardous, sealed_arguments: Buffer.alloc(8) };
    ledger.apply({ ...entry, request: step === 'request' ? asked : null }, 0);
  };

  for (const step of ['request', 'claim', 'answer']) enter('gate', step, true);
  for (let query = 0; query < 25_000; query++) {
    for (const step of ['request', 'cancel']) enter(`query ${query}`, step);
  }
  enter('gate', 'request', true);

  expect(ledger.get('gate')).toMatchObject({
    state: 'answered',
    request: { sealed_arguments: null },
  });
  expect(ledger.get('query 0')).toBeUndefined();
});
