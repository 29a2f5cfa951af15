"""Hashed word and character n-gram features of facility names, computed on Arrow's buffers.

The bundled weights depend on every detail here. After a change, run `scripts.name_classifier`.
"""

import string
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
lazy from scipy import sparse

from hazard.site.occupancy.vocabulary import AMBIGUOUS_STREET_TYPES, STREET_TYPES

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Hashes = NDArray[np.uint64]

_HASH_BITS = 20
FEATURE_COUNT = 1 << _HASH_BITS
_NGRAM_LENGTH = 4  # in bytes, so that an n-gram is one uint32
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ divided by the golden ratio
_END_OF_NAME = np.uint64(1)


def _build_byte_table() -> bytes:
    table = bytearray(b" " * 256)
    for letter in string.ascii_letters:
        table[ord(letter)] = ord(letter.lower())
    for digit in string.digits:
        table[ord(digit)] = ord("0")
    return bytes(table)


_BYTE_TABLE = _build_byte_table()


class NameFeatures(NamedTuple):
    """The feature matrix `word_counts @ word_features + pair_features`, in factored form.

    Names share most of their words, so the n-grams are computed once for each distinct word.

    Attributes:
        word_counts: How often each name has each distinct word.
        word_features: The features of each distinct word: itself and its character n-grams.
        pair_features: The features of each name: each word paired with the next, or with the end.
    """

    word_counts: csr_array
    word_features: csr_array
    pair_features: csr_array


def normalize_names(names: pa.Array) -> pa.Array:
    """Lowercase ASCII letters, and replace each digit with 0 and any other byte with a space."""
    names = names.cast(pa.string()).fill_null("")
    _, offsets, content = names.buffers()
    normalized = pa.py_buffer(content.to_pybytes().translate(_BYTE_TABLE))
    buffers = [None, offsets, normalized]
    return pc.ascii_trim_whitespace(
        pa.Array.from_buffers(pa.string(), len(names), buffers, offset=names.offset)
    )


def extract_features(names: pa.Array) -> NameFeatures:
    """Compute the features of one or more names from `normalize_names`."""
    word_lists = pc.ascii_split_whitespace(names)  # a blank name has one empty word
    name_offsets = word_lists.offsets.to_numpy()
    last_words = name_offsets[1:] - 1
    encoded = word_lists.values.dictionary_encode()
    word_indices = _mask_street_names(encoded, last_words)
    word_hashes, word_features = _extract_word_features(encoded.dictionary)

    hashes = word_hashes.take(word_indices)
    next_hashes = np.roll(hashes, -1)
    next_hashes[last_words] = _END_OF_NAME
    pair_columns = _hash_to_columns(hashes * _HASH_MULTIPLIER + next_hashes)
    return NameFeatures(
        _build_matrix(word_indices, name_offsets, len(encoded.dictionary)),
        word_features,
        _build_matrix(pair_columns, name_offsets, FEATURE_COUNT),
    )


def _mask_street_names(
    words: pa.DictionaryArray, last_words: NDArray[np.int32]
) -> NDArray[np.int32]:
    """Return the word indices, with each street type repeated over its name: "12 road road"."""
    indices = words.indices.to_numpy().copy()

    def select_words(word_list: tuple[str, ...]) -> NDArray[np.bool_]:
        return pc.is_in(words.dictionary, pa.array(word_list)).to_numpy(False)

    is_street_type = select_words(STREET_TYPES).take(indices)
    is_street_type[last_words] |= select_words(AMBIGUOUS_STREET_TYPES).take(indices[last_words])
    precedes_street_type = np.roll(is_street_type, -1)
    precedes_street_type[last_words] = False
    positions = np.flatnonzero(precedes_street_type)
    indices[positions] = indices[positions + 1]
    return indices


def _extract_word_features(words: pa.Array) -> tuple[Hashes, csr_array]:
    """Return each word's hash, and its features. The n-grams include the word's boundaries."""
    padded = pc.binary_join_element_wise("<", words, ">", "")
    _, offset_buffer, content = padded.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(words) + 1)
    characters = np.frombuffer(content, np.uint8, offsets[-1])
    lengths = np.diff(offsets)
    positions = np.arange(len(characters)) - offsets[:-1].repeat(lengths)
    positioned_characters = (positions * 256 + characters).astype(np.uint64)
    word_hashes = np.add.reduceat(_mix_bits(positioned_characters), offsets[:-1])

    # The n-gram at each byte, from overlapping views. One that overruns its word is dropped.
    extended = np.append(characters, np.zeros(_NGRAM_LENGTH, np.uint8))
    keys = np.ndarray(len(characters), "<u4", extended, strides=(1,)).astype(np.uint64)
    is_feature = positions <= (lengths - _NGRAM_LENGTH).repeat(lengths)
    # No n-gram starts at a word's last byte, so that slot holds the whole word.
    last_bytes = offsets[1:] - 1
    keys[last_bytes] = word_hashes
    is_feature[last_bytes] = True
    feature_offsets = np.append(0, is_feature.cumsum()[last_bytes])
    columns = _hash_to_columns(keys[is_feature])
    return word_hashes, _build_matrix(columns, feature_offsets, FEATURE_COUNT)


def _mix_bits(keys: Hashes) -> Hashes:
    product = keys * _HASH_MULTIPLIER
    return (product ^ (product >> 32)) * _HASH_MULTIPLIER


def _hash_to_columns(keys: Hashes) -> NDArray[np.int32]:
    return (_mix_bits(keys) >> (64 - _HASH_BITS)).astype(np.int32)


def _build_matrix(
    columns: NDArray[np.int32], row_offsets: NDArray[np.integer], column_count: int
) -> csr_array:
    ones = np.ones(len(columns), np.float32)
    shape = (len(row_offsets) - 1, column_count)
    return sparse.csr_array((ones, columns, row_offsets.astype(np.int32)), shape)
