import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { t } from '../preferences.ts';

export function Form({
  onSubmit,
  children,
}: {
  onSubmit(): void;
  children: ComponentChildren;
}): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return <form onSubmit={submit}>{children}</form>;
}

export type Options = readonly (readonly [value: string, label: string])[];

interface FieldProps {
  label: string;
  value: string;
  onChange(value: string): void;
  hint?: string;
  /** With these it is a list to choose from. */
  options?: Options;
  type?: 'text' | 'password' | 'number' | 'date' | 'datetime-local' | 'search';
  placeholder?: string;
  required?: boolean;
  disabled?: boolean;
  min?: number;
  max?: number;
}

export function Field(props: FieldProps): JSX.Element {
  const { label, hint, options, onChange, type = 'text', ...rest } = props;
  const id = useId();
  const shared = {
    ...rest,
    id,
    'aria-describedby': hint && `${id}-hint`,
    onInput: (event: Event) => onChange((event.currentTarget as HTMLInputElement).value),
  };

  return (
    <div class="field">
      <label for={id}>{label}</label>
      {options ? (
        <select {...shared}>
          {options.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        // The types of preact want one literal here.
        <input
          {...shared}
          type={type as 'text'}
          step="any"
          autocomplete={type === 'password' ? 'new-password' : 'off'}
        />
      )}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface ChoiceProps {
  options: Options;
  value: string;
  onChange(value: string): void;
}

/** A few buttons, of which one is pressed. */
export function Choice({ options, value, onChange }: ChoiceProps): JSX.Element {
  return (
    <span class="choice">
      {options.map(([one, label]) => (
        <button key={one} type="button" aria-pressed={one === value} onClick={() => onChange(one)}>
          {label}
        </button>
      ))}
    </span>
  );
}

interface ConfirmationProps {
  title: string;
  /** What the button says. */
  verb: string;
  isDangerous?: boolean;
  isBlocked?: boolean;
  onConfirm(): void;
  onClose(): void;
  children: ComponentChildren;
}

export function Confirmation(props: ConfirmationProps): JSX.Element {
  const { title, verb, isDangerous, isBlocked, onConfirm, onClose, children } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);

  return (
    <dialog ref={dialog} onClose={onClose} aria-label={title}>
      <h2>{title}</h2>
      {children}
      <footer class="row">
        <button type="button" onClick={onClose}>
          {t('Cancel', '取消')}
        </button>
        <button
          type="button"
          class={isDangerous ? 'danger' : 'primary'}
          disabled={isBlocked}
          onClick={onConfirm}
        >
          {verb}
        </button>
      </footer>
    </dialog>
  );
}
