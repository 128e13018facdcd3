// The parts of Vega, MathJax and reveal.js that the site's scripts use, and what they share.

interface VegaView {
  data(name: string, rows: object[]): VegaView;
  width(pixels: number): VegaView;
  runAsync(): Promise<VegaView>;
}

declare function vegaEmbed(
  holder: HTMLElement,
  spec: object,
  options: object,
): Promise<{ view: VegaView }>;

declare const Reveal: {
  initialize(options: object): Promise<void>;
  on(event: string, listener: () => void): void;
};
declare const RevealNotes: object;

interface Window {
  MathJax?: {
    startup?: { promise?: Promise<void>; typeset?: boolean; pageReady?(): Promise<void> };
    tex?: object;
    chtml?: object;
    options?: object;
    tex2mml?(tex: string, options: object): string;
    typesetPromise?(parts: HTMLElement[]): Promise<void>;
  };
}

/** An explorer's request for a frame that it does not hold. Whoever has Python sets the answer. */
interface FrameRequest {
  choices: (number | string)[];
  answer?: Promise<unknown>;
}
