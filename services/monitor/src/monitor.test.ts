import { quietLogger } from '@thalweg/runtime';
import { recordOf, TOPICS } from '@thalweg/stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Allowance } from './allowance.ts';
import { liveEvents } from './context.ts';
import { Docket } from './docket.ts';
import { at, eventWith, STATION } from './events.fixture.ts';
import { findingOf } from './finding.ts';
import { alertAfter } from './lifecycle.ts';
import { monitorSettings } from './settings.ts';
import { signatureOf } from './webhook.ts';

const finding = (verdict, minutes) =>
  findingOf({ ...STATION, rule: 'stage_warning', subject: 'stage' }, verdict, at(minutes));

/** What is announced, as the registrar does it. */
function announced(findings) {
  const news = [];
  let latest;
  for (const one of findings) {
    const after = alertAfter(latest, one, '', 0) ?? latest;
    if (after?.state !== latest?.state) news.push(`${after.state} ${after.id}`);
    latest = after;
  }
  return news;
}

test('an alert is raised once, and the next flood has an id of its own', () => {
  const verdicts = ['lingers', 'holds', 'lingers', 'holds', 'recovery', 'lingers', 'holds'];
  const news = announced(verdicts.map(finding)).map((line) => line.split(' '));

  expect(news.map(([state]) => state)).toEqual(['open', 'cleared', 'open']);
  expect(news[1][1]).toBe(news[0][1]);
  expect(news[2][1]).not.toBe(news[0][1]);
});

test('findings that come again from any point announce nothing again', () => {
  const verdicts = fc.array(fc.constantFrom('holds', 'lingers', 'recovery'), { maxLength: 20 });
  fc.assert(
    fc.property(verdicts, fc.nat(20), fc.nat(20), (all, crash, resume) => {
      const findings = all.map(finding);
      const twice = [...findings.slice(0, crash), ...findings.slice(Math.min(resume, crash))];
      expect(announced(twice)).toEqual(announced(findings));
    }),
    { seed: 1 },
  );
});

test('the docket passes on neither calm nor late data, but a recovery that outruns its alert', () => {
  const docket = new Docket(undefined, quietLogger, { at: () => [] });
  const passes = (verdict, minutes) => docket.sift([finding(verdict, minutes)]).length === 1;

  expect([passes('recovery', 10), passes('holds', 5)]).toEqual([false, false]);
  expect([passes('holds', 20), passes('lingers', 25), passes('recovery', 30)]).toEqual([
    true,
    true,
    true,
  ]);
  expect(passes('recovery', 35)).toBe(false);
});

test('replays, tests, maintenance and unreadable records are not live', () => {
  const rest = {
    protocol: 'p',
    sent_at: null,
    flags: [],
    texts: [],
    properties: [],
    attachments: [],
  };
  const batch = [
    { revision: 1 },
    { purpose: 'test' },
    { purpose: 'maintenance' },
    { station: 'live' },
  ].map((fields) => recordOf(TOPICS.hydro, 'n/s', eventWith({ ...rest, ...fields })));
  batch.unshift({ ...batch[0], value: Buffer.from('junk') });
  expect([...liveEvents(batch, quietLogger)].map(({ station }) => station)).toEqual(['live']);
});

test('commands are limited by the minute in all, and by the hour for a station', () => {
  const queued = [0, 30, 60.5].map((minutes) => ({ ...STATION, requestedAt: at(minutes) }));
  const allowance = new Allowance({ perMinute: 3, perStationHour: 3 }, queued, at(61));
  expect(['n/s', 'n/s', 'n/t', 'n/t'].map((key) => allowance.take(key))).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

test('a signature is that of the Standard Webhooks test vector', () => {
  const [secret, id] = ['whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw', 'msg_p5jXN8AQM9LWM0D4loKWxJek'];
  expect(signatureOf(secret, id, 1614265330, '{"test": 2432232314}')).toBe(
    'v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=',
  );
});

test('a webhook needs a secret and a plain http URL', () => {
  const isTaken = (webhook) => monitorSettings.safeParse({ webhook }).success;
  const [url, secret] = ['http://127.0.0.1:1/hook', 'sixteen letters!'];

  expect(isTaken({ url, secret })).toBe(true);
  expect(isTaken({ url })).toBe(false);
  expect(isTaken({ url: 'ftp://127.0.0.1/', secret })).toBe(false);
  expect(isTaken({ url: 'http://a:b@127.0.0.1/', secret })).toBe(false);
});
