<?xml version="1.0" encoding="UTF-8"?>
<article xmlns:xlink="http://www.w3.org/1999/xlink">
  <!-- Second proof -->
  <title>Roasting at home</title>
  <p>Green beans keep for <b>a <i>whole</i> year</b>, and <span class="tip">roasted ones</span> for a month.</p>
  <p>A kilo costs <price>14.50</price> at <a xlink:href="https://example.org/shop">the shop</a>.<todo>Check this.</todo></p>
</article>
