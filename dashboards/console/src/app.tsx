import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect } from 'preact/hooks';
import { AlertsPage } from './alerts.tsx';
import { CommandsPage } from './commands/history.tsx';
import { DeadLettersPage } from './dead-letters.tsx';
import { Header } from './header.tsx';
import { ImportPage } from './import.tsx';
import { LetterPage, MessagePage, PastePage } from './inspector/pages.tsx';
import { LIVE_MS, useLoading } from './loading.ts';
import { OverviewPage } from './overview/page.tsx';
import { Empty, Failure } from './parts/panel.tsx';
import { language, t, theme, token, usePreference } from './preferences.ts';
import { type Route, useRoute } from './route.ts';
import { openSession, SessionContext } from './session.ts';
import { SignIn } from './sign-in.tsx';
import { StationPage } from './station/page.tsx';
import { StationsPage } from './stations.tsx';

export function App(): JSX.Element {
  const route = useRoute();
  const [spoken, look] = [usePreference(language), usePreference(theme)];
  const given = usePreference(token);

  useLayoutEffect(() => {
    document.documentElement.lang = spoken === 'zh' ? 'zh-CN' : 'en';
    document.documentElement.dataset.theme = look;
  }, [spoken, look]);

  // Charts draw their words and colours once, so a change of either starts the page afresh.
  return given ? <SignedIn key={`${given} ${spoken} ${look}`} route={route} /> : <SignIn />;
}

function SignedIn({ route }: { route: Route }): JSX.Element | null {
  const { data: session, error, reload } = useLoading('session', openSession);

  // A screen on the wall must find its way back after an outage.
  useEffect(() => {
    const timer = error && error.status !== 401 ? setTimeout(reload, LIVE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [error]);

  if (!session) return error ? <SignIn error={error} /> : null;
  return (
    <SessionContext.Provider value={session}>
      <Header section={route.parts[0] ?? ''} />
      <Guarded key={route.parts.slice(0, 3).join('/')}>{pageOf(route)}</Guarded>
    </SessionContext.Provider>
  );
}

function Guarded({ children }: { children: ComponentChildren }): JSX.Element {
  const [error] = useErrorBoundary(reportError);
  return <main>{error ? <Failure error={error} /> : children}</main>;
}

function pageOf({ parts, query }: Route): JSX.Element {
  const [section = '', network, station, rest] = parts;
  const id = network && station ? { network, station } : undefined;

  if (section === '') return <OverviewPage />;
  if (section === 'stations')
    return id ? <StationPage id={id} tab={rest} /> : <StationsPage query={query} />;
  if (section === 'import') return <ImportPage />;
  if (section === 'alerts') return <AlertsPage />;
  if (section === 'commands') return <CommandsPage />;
  if (section === 'inspector') return <PastePage />;
  if (section === 'messages' && id && rest) return <MessagePage id={id} receivedAt={rest} />;
  if (section === 'dead-letters') {
    return parts[1] ? <LetterPage id={parts[1]} /> : <DeadLettersPage code={query.code} />;
  }
  return <Empty>{t('There is no such page.', '页面不存在。')}</Empty>;
}
