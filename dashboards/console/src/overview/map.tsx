import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { type Query, queryText } from '../api.ts';
import { LIVE_MS, useAction, useApi } from '../loading.ts';
import { Empty, Failure } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import type { Page } from '../shapes.ts';
import { type Backdrop, MapView, type Place } from './map-view.ts';

export function StationMap(): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<MapView>();
  const [window, setWindow] = useState<Query>({});
  const backdrop = useApi<Backdrop>('/map');
  const places = useApi<Page<Place>>(`/map/places${queryText(window)}`, 2 * LIVE_MS);

  useEffect(() => {
    const made = new MapView(element.current as HTMLElement, setWindow);
    setView(made);
    return () => made.close();
  }, []);
  // An overlay that cannot be drawn must not take the overview with it.
  const drawing = useAction();
  useEffect(() => {
    void drawing.run(async () => backdrop.data && view?.drawBackdrop(backdrop.data));
  }, [view, backdrop.data]);
  useEffect(() => places.data && view?.drawPlaces(places.data.items), [view, places.data]);

  const isBare = places.data?.items.length === 0 && !view?.hasView;
  return (
    <div class="map-frame">
      <div class="map" ref={element} />
      <div class="over">
        <Failure error={places.error ?? backdrop.error ?? drawing.error} />
        {isBare && (
          <Empty>
            {t(
              'Give stations a longitude and a latitude to see them here.',
              '为测站填写经纬度后即可在此显示。',
            )}
          </Empty>
        )}
      </div>
    </div>
  );
}
