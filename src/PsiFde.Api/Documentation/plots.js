// Swagger UI prints an SVG reply as text. This shows it as a picture, in an <img> so that nothing in it can run.
window.PlotsPlugin = () => ({
  wrapComponents: {
    responseBody: (Original, { React }) => (props) => {
      if (!/^image\/svg\+xml/.test(props.contentType || "") || typeof props.content !== "string") {
        return React.createElement(Original, props);
      }
      const source = "data:image/svg+xml;charset=utf-8," + encodeURIComponent(props.content);
      const image = React.createElement("img", {
        className: "psifde-plot",
        src: source,
        alt: "Plot of the result",
        style: { maxWidth: "100%" },
      });
      const link = React.createElement("a", { href: source, download: "psifde.svg" }, "Download the plot");
      return React.createElement("div", null, image, React.createElement("p", null, link));
    },
  },
});
