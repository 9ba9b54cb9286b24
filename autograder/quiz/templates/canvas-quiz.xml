<?xml version="1.0" encoding="UTF-8"?>
{% macro material(html) %}<material><mattext texttype="text/html">{{ html }}</mattext></material>{% endmacro %}
{% macro field(label, entry) %}<qtimetadatafield><fieldlabel>{{ label }}</fieldlabel><fieldentry>{{ entry }}</fieldentry></qtimetadatafield>{% endmacro %}
{% macro show(id, when) %}<respcondition continue="Yes"><conditionvar>{{ when | safe }}</conditionvar><displayfeedback feedbacktype="Response" linkrefid="{{ id }}_fb"/></respcondition>{% endmacro %}
{% macro feedback(id, html) %}<itemfeedback ident="{{ id }}_fb"><flow_mat>{{ material(html) }}</flow_mat></itemfeedback>{% endmacro %}
<questestinterop xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2">
<assessment ident="{{ ident }}" title="{{ name }}"><section ident="root_section">
{% for group in groups %}
{% set id = ident ~ "p" ~ loop.index %}
<section ident="{{ id }}" title="{{ group.title }}">
 <selection_ordering><selection><selection_number>1</selection_number>
  <selection_extension><points_per_item>{{ group.questions[0].points }}</points_per_item></selection_extension>
 </selection></selection_ordering>
 {% for question in group.questions %}
 <item ident="{{ id }}v{{ loop.index }}" title="{{ group.title }}, version {{ loop.index }}">
  <itemmetadata><qtimetadata>
   {{ field("question_type", "multiple_choice_question" if question.options else "numerical_question") }}
   {{ field("points_possible", question.points) }}
  </qtimetadata></itemmetadata>
  <presentation>{{ material(question.text) }}
  {% if question.options %}
   <response_lid ident="response1" rcardinality="Single"><render_choice>
   {% for option in question.options %}
    <response_label ident="{{ 1000 + loop.index }}">{{ material(option.text) }}</response_label>
   {% endfor %}
   </render_choice></response_lid>
  {% else %}
   <response_str ident="response1" rcardinality="Single"><render_fib fibtype="Decimal"><response_label ident="answer1"/></render_fib></response_str>
  {% endif %}
  </presentation>
  <resprocessing><outcomes><decvar maxvalue="100" minvalue="0" varname="SCORE" vartype="Decimal"/></outcomes>
   {{ show("general", "<other/>") }}
  {% for option in question.options %}
   {% if option.feedback %}
   {{ show(1000 + loop.index, '<varequal respident="response1">%d</varequal>' % (1000 + loop.index)) }}
   {% endif %}
  {% endfor %}
   <respcondition continue="No"><conditionvar>
   {% for option in question.options %}
    {% if option.right %}
    <varequal respident="response1">{{ 1000 + loop.index }}</varequal>
    {% endif %}
   {% else %}
    <or><varequal respident="response1">{{ question.exact }}</varequal>
     <and><vargte respident="response1">{{ question.low }}</vargte><varlte respident="response1">{{ question.high }}</varlte></and></or>
   {% endfor %}
   </conditionvar><setvar action="Set" varname="SCORE">100</setvar></respcondition>
  {% if not question.options and question.known %}
   {{ show("general_incorrect", "<other/>") }}
  {% endif %}
  </resprocessing>
  {{ feedback("general", question.solution) }}
  {% if not question.options and question.known %}
  {{ feedback("general_incorrect", question.known) }}
  {% endif %}
  {% for option in question.options %}
   {% if option.feedback %}
  {{ feedback(1000 + loop.index, option.feedback) }}
   {% endif %}
  {% endfor %}
 </item>
 {% endfor %}
</section>
{% endfor %}
</section></assessment>
</questestinterop>
