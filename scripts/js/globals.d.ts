// The parts of Vega and MathJax that the site's scripts use, and what they share.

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

interface Window {
  MathJax?: {
    startup?: { promise?: Promise<void> };
    typesetPromise?(parts: HTMLElement[]): Promise<void>;
  };
}

/** An explorer's request for a frame that it does not hold. Whoever has Python sets the answer. */
interface FrameRequest {
  choices: (number | string)[];
  answer?: Promise<unknown>;
}
