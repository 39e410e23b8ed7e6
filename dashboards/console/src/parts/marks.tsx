// Small things that stand in a line of text.
import type { ComponentChildren, JSX } from 'preact';
import { agoText, secondText } from '../format.ts';
import { flagLabel, stateLabel } from '../labels.ts';
import { stationHref } from '../route.ts';
import { useSession } from '../session.ts';
import type { State, StationId } from '../shapes.ts';

/** Each state has a shape as well as a colour. */
export function Dot({ state }: { state: State }): JSX.Element {
  return <i class={`dot ${state}`} />;
}

export function StateBadge({ state }: { state: State }): JSX.Element {
  return (
    <span class={`badge ${state}`}>
      <Dot state={state} />
      {stateLabel(state)}
    </span>
  );
}

export function StationLink({ id, name }: { id: StationId; name?: string }): JSX.Element {
  if (id.station === '') return <span class="muted">{id.network}</span>;
  return <a href={stationHref(id)}>{name || `${id.network}/${id.station}`}</a>;
}

export function Ago({ time }: { time: string | null }): JSX.Element {
  if (time === null) return <span class="muted">—</span>;
  return (
    <time dateTime={time} title={secondText(time)}>
      {agoText(time)}
    </time>
  );
}

export function Flags({ flags }: { flags: readonly string[] }): JSX.Element {
  const { flags: meanings } = useSession();
  return (
    <>
      {flags.map((flag) => (
        <span key={flag} class="flag" title={meanings[flag]}>
          {flagLabel(flag)}
        </span>
      ))}
    </>
  );
}

/** Names with their values. One with no value is left out. */
export function Facts({ facts }: { facts: [string, ComponentChildren][] }): JSX.Element {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
