import { expect, test } from 'vitest';
import { SessionLink } from './session.ts';

/** A link whose frames are `station time`: that meter wants to be woken then. */
function timedLink() {
  const events = [];
  const peer = { wakeAt: (time) => events.push(`timer ${time}`), listening: () => {} };
  const link = new (class extends SessionLink {
    receive(frame) {
      const [station, time] = frame.split(' ');
      const session = this.sessionOf(station, 0, (seat) => ({
        seat,
        wake: () => events.push(`wake ${station}`),
        end: () => events.push(`end ${station}`),
      }));
      session.seat.wakeAt(Number(time));
    }
  })(peer);
  return { link, events };
}

test("the link's one timer serves each meter at its own time", () => {
  const { link, events } = timedLink();
  for (const frame of ['a 30', 'b 10', 'b 20']) link.receive(frame);
  for (const now of [10, 20, 30]) link.wake(now);

  expect(events).toEqual(['timer 30', 'timer 10', 'timer 20', 'wake b', 'timer 30', 'wake a']);
});

test('past a thousand meters, the quietest conversation is ended to make room', () => {
  const { link, events } = timedLink();
  for (let meter = 0; meter <= 1000; meter++) link.receive(`${meter} 5`);

  expect(events).toEqual(['timer 5', 'end 0']);
});

test('a meter that goes on speaking keeps its place', () => {
  const { link, events } = timedLink();
  for (let meter = 1; meter <= 1000; meter++) {
    link.receive('talker 5');
    link.receive(`${meter} 5`);
  }
  expect(events).toEqual(['timer 5', 'end 1']);
});

test('a meter that waits for something outlasts one that does not', () => {
  const { link, events } = timedLink();
  link.receive('waiting 5');
  for (let meter = 1; meter <= 1000; meter++) link.receive(`${meter} Infinity`);

  expect(events).toEqual(['timer 5', 'end 1']);
});
