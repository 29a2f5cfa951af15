"""Read the images that driver.py renders."""

from PIL import Image


def list_colors(image_path):
    """Return every color in an image, as #rrggbb."""
    with Image.open(image_path) as image:
        counts = image.convert("RGB").getcolors(image.width * image.height)
    return {"#{:02x}{:02x}{:02x}".format(*color) for _, color in counts}
