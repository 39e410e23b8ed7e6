import type { JSX } from 'preact';
import { secondText, zoneText } from './format.ts';
import { roleLabel } from './labels.ts';
import { useNow } from './loading.ts';
import { language, t, theme, token } from './preferences.ts';
import { href } from './route.ts';
import { useSession } from './session.ts';

/** The entry of the menu for pages that have none of their own. */
const PARENTS: Readonly<Record<string, string>> = { import: 'stations', messages: 'inspector' };

export function Header({ section }: { section: string }): JSX.Element {
  const { me } = useSession();
  const current = PARENTS[section] ?? section;
  const menu = {
    '': t('Overview', '总览'),
    stations: t('Stations', '测站'),
    alerts: t('Alerts', '告警'),
    'dead-letters': t('Dead letters', '异常报文'),
    commands: t('Commands', '指令'),
    inspector: t('Inspector', '报文解析'),
  };

  return (
    <header class="top">
      <a class="brand" href="#/">
        <img src="console/icon.svg" alt="" />
        Thalweg
      </a>
      <nav>
        {Object.entries(menu).map(([name, label]) => (
          <a key={name} href={href([name])} aria-current={name === current ? 'page' : undefined}>
            {label}
          </a>
        ))}
      </nav>
      <Clock />
      <Switches />
      <span class="who">
        {me.name} <small>{roleLabel(me.role)}</small>
      </span>
      <button type="button" class="quiet" onClick={() => token.set('')}>
        {t('Sign out', '退出')}
      </button>
    </header>
  );
}

function Clock(): JSX.Element {
  const [date, time] = secondText(useNow(1000)).split(' ');
  return (
    <span class="clock">
      <small>{date}</small> {time} <small>{zoneText()}</small>
    </span>
  );
}

export function Switches(): JSX.Element {
  const isDark = theme.value === 'dark';
  return (
    <span class="row tight">
      <button
        type="button"
        class="quiet"
        onClick={() => language.set(language.value === 'zh' ? 'en' : 'zh')}
      >
        {t('中文', 'English')}
      </button>
      <button type="button" class="quiet" onClick={() => theme.set(isDark ? 'light' : 'dark')}>
        {isDark ? t('Light', '浅色') : t('Dark', '深色')}
      </button>
    </span>
  );
}
