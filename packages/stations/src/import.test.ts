import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { quietLogger } from '@thalweg/runtime';
import { allTopics, EmbeddedLog, recordOf, TOPICS } from '@thalweg/stream';
import iconv from 'iconv-lite';
import { afterEach, beforeEach, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { StationEditor } from './editor.ts';
import { exportStations } from './export.ts';
import { importStations } from './import.ts';
import { Listeners, listenerSettings } from './listeners.ts';
import { StationRegistry } from './registry.ts';
import { Vault } from './vault.ts';

const listeners = new Listeners({ sl651: listenerSettings.parse({}) });
const [listener] = listeners.all;
let folder;
let log;
let registry;
let editor;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
  log = new EmbeddedLog(folder, allTopics([]), quietLogger);
  registry = new StationRegistry(log, quietLogger, new Vault(['first key']));
  editor = new StationEditor(log, registry, listeners);
});

afterEach(async () => {
  await registry.stop();
  await log.close();
  rmSync(folder, { recursive: true });
});

const load = (file) =>
  importStations(editor, Buffer.from(file), { network: 'sl651', dryRun: false, actor: 'test' });
const shown = (station = '0000000042') => editor.show({ network: 'sl651', station });

const CHINESE = '站码,站名,经度,纬度\n42,青源,111.5,28.25\n';
const workbook = (...sheets) => writeWorkbook(sheets.map((data) => ({ data }))).toBuffer();

test.each([
  ['UTF-8', CHINESE],
  ['UTF-8 with a mark', `\ufeff${CHINESE}`],
  ['GB 18030', iconv.encode(CHINESE, 'gb18030')],
  ['UTF-16 with tabs', iconv.encode(CHINESE.replaceAll(',', '\t'), 'utf16')],
  ['UTF-16 with no mark', iconv.encode(CHINESE, 'utf16-be')],
  [
    'semicolons and decimal commas',
    'sep=;\r\nStation;Name;Longitude (°E);Latitude\r\n42;青源;111,5;28,25\r\n;;;\r\n',
  ],
  [
    'a title, blank rows and spaces',
    '2026 年测站, 一览\n\n 测站编码 , 站名*,经度（度）,纬度\n\n 042 , "青源" ,111°30′00″E,28°15′\n',
  ],
  ['old line ends and a formula for zeros', 'station,name,lon,lat\r="0000000042",青源,111.5,28.25'],
  [
    'a workbook, behind a cover',
    workbook(
      [['说明']],
      [['测站'], [], ['站码', '站名', '经度', '纬度'], [42, '青源', 111.5, 28.25]],
    ),
  ],
])('a file in %s is read', async (_, file) => {
  expect(await load(await file)).toMatchObject({ errors: [], added: 1 });
  expect(shown()).toMatchObject({ name: '青源', longitude: 111.5, latitude: 28.25 });
});

test('Windows-1252 is not taken for Chinese', async () => {
  await load(iconv.encode('station;name\n42;Köln Mülheim\n', 'win1252'));
  expect(shown().name).toBe('Köln Mülheim');
});

test('beside an address, the code is the official one', async () => {
  await load('遥测站地址,测站编码\n42,61100101\n');
  expect(shown().official_code).toBe('61100101');
});

test('every error is named by row and column, and nothing is stored', async () => {
  const { errors, applied } = await load(
    [
      '站码,纬度,时区,密码,settings.blockTime',
      '1,,,,',
      '',
      '1.23457E+11,,,,',
      '3,north,CST,,',
      '4,,,12345,',
      '5,,,,never',
      '01,,,,',
      '6,28,5,,,x',
    ].join('\n'),
  );

  expect(errors.map(({ row, column }) => `${row} ${column}`)).toEqual([
    '4 站码',
    '5 纬度',
    '5 时区',
    '6 密码',
    '7 settings.blockTime',
    '8 站码',
    '9 ',
  ]);
  expect(JSON.stringify(errors)).not.toContain('12345,');
  expect([applied, registry.stations.size]).toEqual([false, 0]);
});

test.each([
  ['', /expected a header row/],
  ['station,name\n1,"open', /not CSV/],
  [Buffer.concat([Buffer.from(CHINESE), Buffer.of(0xe9)]), /line 3 has a byte that is not/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /save it as .xlsx/],
  [Buffer.from('PK\x03\x04 and no more'), /not an XLSX/],
])('a file that is no sheet is refused as a whole', async (file, reason) => {
  expect((await load(file)).errors).toEqual([
    { row: 0, column: '', reason: expect.stringMatching(reason) },
  ]);
});

test('columns that are left out, and empty passwords, leave an entry as it is', async () => {
  await load('station,name,region,password\n42,青源,沅水,BEEF\n');
  expect(await load('station,region,password\n42,,\n')).toMatchObject({ changed: 1 });

  expect(shown()).toMatchObject({ name: '青源', region: '' });
  expect(registry.admit(listener, '0000000042').secrets).toEqual({ password: 'BEEF' });
});

test('an export reads back as it was', async () => {
  const sensors =
    '"[{""code"":""Z"",""quantity"":""stage"",""datum"":-1.5,""valid_from"":""2026-01-01""}]"';
  await load(
    `station,name,longitude,time_zone,settings.confirm,警戒水位,sensors\n42,"''=1+1; ""x""",-3.5,-03:30,false,41.5,${sensors}\n`,
  );
  const before = shown();
  expect(before).toMatchObject({ name: `'=1+1; "x"`, thresholds: { stage_warning: 41.5 } });

  let csv = '';
  for await (const part of exportStations(editor, {})) csv += part;
  expect(await load(csv)).toMatchObject({ errors: [], unchanged: 1 });
});

test('a station whose password cannot be opened is refused, not let in without one', async () => {
  await load('station,password\n42,BEEF\n');

  for (const [keys, expected] of [
    [['other key'], { code: 'station.sealed' }],
    [['other key', 'first key'], { secrets: { password: 'BEEF' } }],
  ]) {
    const other = new StationRegistry(log, quietLogger, new Vault(keys));
    await other.catchUp();
    expect(other.admit(listener, '0000000042')).toMatchObject(expected);
    await other.stop();
  }
});

test('a list keeps to its network, goes on after a key, and follows additions and removals', async () => {
  await load('network,station\na,1\na-b,1\nb,1\nb,2\nb,3\nc,1\n');
  async function listed(query) {
    const keys = [];
    for await (const { network, station } of editor.list(query)) keys.push(`${network}/${station}`);
    return keys;
  }

  expect(await listed({ network: 'a' })).toEqual(['a/1']);
  expect(await listed({ network: 'b', after: 'b/1' })).toEqual(['b/2', 'b/3']);
  await editor.remove({ network: 'b', station: '2' });
  await editor.set({ network: 'b', station: '4' }, {}, 'test');
  expect(await listed({ after: 'b/1' })).toEqual(['b/3', 'b/4', 'c/1']);
});

test('a note that waited in a spool does not replace a newer one', async () => {
  const id = { network: 'sl651', station: '1' };
  const noteAt = (name, value, updated_at) =>
    recordOf(TOPICS.stationNotes, `sl651/1\n${name}`, { ...id, name, value, updated_at });
  const spooled = [noteAt('overtaken', 'old', 1), noteAt('current', 'new', 3)];
  for (const record of spooled) registry.presume(record);
  await log.append([noteAt('overtaken', 'new', 2), noteAt('current', 'old', 2)]);

  expect(await registry.withoutSuperseded(spooled)).toEqual([spooled[1]]);
  expect([registry.recall(id, 'overtaken'), registry.recall(id, 'current')]).toEqual([
    'new',
    'new',
  ]);
});
